import type { Job } from "../../core/job.js";
import type { InputColumn } from "../../estimator/columns.js";
import type { Estimator, Savable } from "../../estimator/estimator.js";
import { featureColumnSchema, featureNames, type FeatureColumn } from "../../estimator/features.js";
import { loadState, saveState } from "../../estimator/run.js";
import type { StateSchema } from "../../estimator/state.js";
import { learners, modelEstimators, steps } from "../kinds.js";
import type { FittedLearner } from "../learner.js";
import { estimatorOf, standaloneEstimators, type ColumnNames, type Model } from "../model.js";
import { Pipeline } from "../pipeline.js";
import { byColumn } from "../steps/column-step.js";
import { CUSTOM_STEP } from "../steps/custom.js";
import { asStep, type FittedStep, type StepReplay } from "../steps/step.js";
import { invalidModel } from "./container.js";
import { oneOfKinds, schemas as s } from "./schema.js";

/** A result of `defineLearner` or `defineStep`. */
export interface KindMaker {
  /** Which of the two made it. */
  readonly role: "learner" | "step";
  /** The declaration behind it. */
  readonly estimator: { kind: string };
}

/** What may stand in each place of a file, by kind. */
export interface Kinds {
  models: ReadonlyMap<string, Estimator>;
  learners: ReadonlyMap<string, Estimator>;
  steps: ReadonlyMap<string, StepReplay>;
}

/** A kind, and the fields of its state. */
interface KindRecord {
  kind: string;
}

type InputRecord = Omit<InputColumn, "grid" | "channels"> & { grid?: Float64Array; channels?: InputRecord[] };

function inputRecord({ grid, channels, ...input }: InputColumn): InputRecord {
  return {
    ...input,
    ...(grid && { grid: new Float64Array(grid) }),
    ...(channels && { channels: channels.map(inputRecord) }),
  };
}

function inputColumn({ grid, channels, ...input }: InputRecord): InputColumn {
  return {
    ...input,
    ...(grid && { grid: Array.from(grid) }),
    ...(channels && { channels: channels.map(inputColumn) }),
  };
}

interface PipelineRecord {
  rows: number;
  target?: string;
  inputs: InputRecord[];
  steps: (KindRecord & { id: string })[];
  features: readonly FeatureColumn[];
  learner?: { curve?: string; model: KindRecord };
}

function byKind<T extends { kind: string }>(list: readonly T[]): Map<string, T> {
  return new Map(list.map((item) => [item.kind, item]));
}

/** The built-in kinds and a user's. The user's come last and win, so that no later built-in kind can displace one. */
export function kindsWith(further: readonly KindMaker[] = []): Kinds {
  const makers = [...Object.values(learners), ...Object.values(steps), ...further] as Partial<KindMaker>[];
  const declared = (role: KindMaker["role"]): Estimator[] =>
    makers.filter((maker) => maker.role === role).map(({ estimator }) => estimator as Estimator);
  return {
    models: byKind(standaloneEstimators()),
    learners: byKind([...modelEstimators(), ...declared("learner")]),
    steps: byKind<StepReplay>([CUSTOM_STEP, ...declared("step").map(byColumn)]),
  };
}

/** The kinds that the file of this model needs. A pipeline carries its own. */
export function kindsIn(model: Model): Kinds {
  const known = kindsWith();
  if (!(model instanceof Pipeline)) return known;
  const { learner, steps: fitted } = model.state;
  return {
    models: known.models,
    learners: learner ? byKind([learner.estimator]) : known.learners,
    steps: byKind([...known.steps.values(), ...fitted.map(({ method }) => method)]),
  };
}

/** Format version 1, after tagged values are decoded. */
export function manifestSchema(caller: string, kinds: Kinds): StateSchema<{ model: KindRecord; columns: ColumnNames }> {
  const states = (savables: ReadonlyMap<string, Savable<unknown>>): [string, StateSchema<unknown>][] =>
    [...savables].map(([kind, savable]) => [kind, savable.state(s)]);
  const name = s.string;
  const scalars = s.object({ name, type: s.choice("number", "string", "boolean", "date") });
  const channel = { name, type: s.choice("curves"), grid: s.grid, gridType: s.gridType };
  const curves = s.object({
    ...channel,
    hasGaps: s.optional(s.boolean),
    channels: s.optional(s.array(s.object(channel))),
  });
  const pipeline: StateSchema<PipelineRecord> = s.object({
    rows: s.count,
    target: s.optional(name),
    inputs: s.array(s.union(scalars, curves)),
    steps: s.array(oneOfKinds(caller, states(kinds.steps), { id: name })),
    features: s.array(featureColumnSchema(s)),
    learner: s.optional(s.object({ curve: s.optional(name), model: oneOfKinds(caller, states(kinds.learners), {}) })),
  });
  return s.object({
    model: oneOfKinds(caller, [...states(kinds.models), ["pipeline", pipeline]], {}),
    columns: s.object({ curve: s.optional(name), target: s.optional(name) }),
  });
}

export async function toRecord(job: Job, model: Model): Promise<KindRecord> {
  if (!(model instanceof Pipeline)) return kindRecord(job, estimatorOf(job.caller, model), model);
  const { rows, target, inputs, features, learner } = model.state;
  const record: PipelineRecord = {
    rows,
    target,
    inputs: inputs.map(inputRecord),
    steps: [],
    features,
    learner: learner && { curve: learner.curve, model: await kindRecord(job, learner.estimator, learner.model) },
  };
  for (const step of model.state.steps) {
    record.steps.push({ ...(await kindRecord(job, step.method, step.model)), id: step.id });
  }
  return { kind: "pipeline", ...record };
}

async function kindRecord(job: Job, savable: Savable<unknown>, model: unknown): Promise<KindRecord> {
  return { ...((await saveState(job, savable, model)) as object), kind: savable.kind };
}

/** The record must have passed the schema of these kinds. The job owns the model. */
export async function fromRecord(job: Job, kinds: Kinds, { kind, ...state }: KindRecord): Promise<Model> {
  const estimator = kinds.models.get(kind);
  if (estimator) return (await loadState(job, estimator, state)) as Model;
  const record = state as PipelineRecord;
  const inputs = record.inputs.map(inputColumn);
  const fitted: FittedStep[] = [];
  for (const { kind, id, ...saved } of record.steps) {
    const method = kinds.steps.get(kind) as StepReplay;
    fitted.push({ method, id, model: await asStep(job, id, [], () => loadState(job, method, saved)) });
  }
  return Pipeline.of(job, { ...record, inputs, steps: fitted, learner: await loadLearner(job, kinds, record) });
}

async function loadLearner(job: Job, kinds: Kinds, record: PipelineRecord): Promise<FittedLearner | undefined> {
  if (!record.learner) return undefined;
  const { curve } = record.learner;
  const { kind, ...state } = record.learner.model;
  const estimator = kinds.learners.get(kind) as Estimator;
  const model = await loadState(job, estimator, state);
  const named = featureNames(record.features).length;
  const taken =
    estimator.takes === "curves" && curve !== undefined ? named : (estimator.featureCount?.(model) ?? named);
  if (taken === named) return { estimator, model, curve };
  throw invalidModel(job.caller, `its learner takes ${taken} features, but it names ${named}`);
}
