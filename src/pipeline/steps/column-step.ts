import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job, RunOptions } from "../../core/job.js";
import { readOptions, show } from "../../core/options.js";
import { inParts } from "../../core/parts.js";
import { Curves } from "../../curves/curves.js";
import type { Estimator, FeatureEstimator } from "../../estimator/estimator.js";
import { featureColumns } from "../../estimator/feature-block.js";
import { claimName, readNames } from "../../estimator/parameters.js";
import {
  applyEstimator,
  checkParameters,
  type EstimatorRows,
  expectEstimator,
  expectTarget,
  fitEstimator,
  loadState,
  resourcesOf,
  saveState,
} from "../../estimator/run.js";
import type { Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { channelByChannel } from "./channel-by-channel.js";
import { asStep, Step, type StepIdentity, type StepMethod, type StepTraining } from "./step.js";

/** The parameters of a step on curves: the options of the function behind it, and the columns to treat. */
export type CurveStepParameters<Options> = Omit<Options, keyof RunOptions> & {
  /** The curve columns to treat. Default: all. */
  columns?: readonly string[];
};

/** The parameters of a step that turns curves into columns of numbers. */
export type FeatureStepParameters<Options> = CurveStepParameters<Options> & {
  /** Whether the treated curve columns leave the table. Default `true`, but `false` for `crossCorrelation`. */
  drop?: boolean;
};

/** Makes a step from its parameters and, optionally, an id. */
export type StepMaker<P extends object> = (parameters?: P & StepIdentity) => Step<P>;

/** What the maker of a step tells about itself. */
export interface StepDefinition {
  /** Tells it from the maker of a learner. */
  readonly role: "step";
  /** The declaration behind it. */
  readonly estimator: Estimator;
}

/** One model for each curve column, or for each pair of them. */
interface ColumnModels {
  /** Whether the inputs of new features leave the table. */
  drop: boolean;
  /** `outputs` names the new feature columns, or the input itself where its curves are replaced. */
  columns: { inputs: string[]; outputs: string[]; learnt: unknown }[];
}

/**
 * Turns an estimator into a maker of steps, like the members of `steps`. It is fitted on each curve column, or each
 * pair, and its `features` become columns. To load a pipeline that has it, give the maker to `loadModel` in `kinds`.
 */
export function defineStep<Takes extends "curves" | "curvePair", P, M, S = M>(
  estimator: FeatureEstimator<Takes, P, M, S>,
): StepMaker<FeatureStepParameters<Partial<P>>> & StepDefinition;
/** The same for an estimator whose `curves` replace those of each column. */
export function defineStep<P, M, S = M>(
  estimator: Estimator<"curves", P, M, S>,
): StepMaker<CurveStepParameters<Partial<P>>> & StepDefinition;
export function defineStep(estimator: unknown): StepMaker<object> & StepDefinition {
  expectEstimator("defineStep", estimator, ["curves", "curvePair"]);
  if (!estimator.outputs.includes(estimator.featureNames ? "features" : "curves")) {
    const problem = `outputs must have "features" or "curves", got ${show(estimator.outputs)}`;
    throw new TensorFdaError("INVALID_OPTION", "defineStep", problem);
  }
  const method = byColumn(estimator);
  return Object.assign((given?: object) => new Step(method, given), { role: "step" as const, estimator });
}

export function byColumn(declared: Estimator): StepMethod<ColumnModels> {
  const estimator = declared.joinsChannels || declared.takes !== "curves" ? declared : channelByChannel(declared);
  const convert = async (
    models: ColumnModels,
    change: (learnt: unknown) => Promise<unknown>,
  ): Promise<ColumnModels> => {
    const columns: ColumnModels["columns"] = [];
    for (const column of models.columns) columns.push({ ...column, learnt: await change(column.learnt) });
    return { drop: models.drop, columns };
  };
  return {
    kind: estimator.kind,
    names: [...Object.keys(estimator.parameters), "columns", ...(estimator.featureNames ? ["drop"] : [])],
    readsScalars: false,
    fit: (job, data, training) => fitColumns(job, estimator, data, training),
    apply: (job, id, models, data) => applyColumns(job, estimator, id, models, data),
    resources: ({ columns }) => columns.flatMap(({ learnt }) => resourcesOf(learnt)),
    state(s) {
      const column = s.object({ inputs: s.array(s.string), outputs: s.array(s.string), learnt: estimator.state(s) });
      return s.object({ drop: s.boolean, columns: s.array(column) });
    },
    save: (models, { job }) => convert(models, (model) => saveState(job, estimator, model)),
    async load(state, { job }) {
      const models = await convert(state, (learnt) => loadState(job, estimator, learnt));
      const fits = ({ inputs, outputs, learnt }: ColumnModels["columns"][number]): boolean =>
        inputs.length === arity(estimator) && outputs.length === (estimator.featureNames?.(learnt).length ?? 1);
      if (models.columns.every(fits)) return models;
      throw new TensorFdaError("INVALID_MODEL", job.caller, "it names the wrong number of columns");
    },
  };
}

async function fitColumns(
  job: Job,
  estimator: Estimator,
  data: Table,
  { id, parameters: given, task, warn }: StepTraining,
): Promise<ColumnModels> {
  const pairs = arity(estimator) === 2;
  const { chosen, drop } = await asStep(job, id, [], async () => {
    expectTarget(job.caller, "it", estimator, task);
    const read = readOptions(job.caller, given, Object.keys(given));
    const names = readNames(read, "columns") ?? data.curveNames;
    for (const name of names) data.findCurves(job.caller, name);
    if (names.length < arity(estimator)) {
      const problem = `it needs ${pairs ? "two curve columns" : "a curve column"}, but gets ${names.length}; an earlier step may need { drop: false }`;
      throw new TensorFdaError("UNKNOWN_COLUMN", job.caller, problem);
    }
    return { chosen: names, drop: read.boolean("drop") ?? (estimator.featureNames !== undefined && !pairs) };
  });
  const sets = pairs ? chosen.flatMap((a, i) => chosen.slice(i + 1).map((b) => [a, b])) : chosen.map((a) => [a]);
  const taken = new Set(data.names.filter((name) => !(drop && chosen.includes(name))));
  const nameFeature = (preferred: string): string => {
    const name = claimName(preferred, taken);
    if (name !== preferred) {
      warn(`step ${show(id)} calls its column ${show(name)}, as there is already a ${show(preferred)}`);
    }
    return name;
  };
  const columns = await inParts(job, sets, async (inputs) => {
    const learnt = await asStep(job, id, inputs, () =>
      fitEstimator(job, estimator, rowsOf(job, data, inputs), checkParameters(job.caller, estimator, given), task),
    );
    const outputs = estimator.featureNames?.(learnt).map((name) => nameFeature([...inputs, name].join("_"))) ?? inputs;
    return { inputs, outputs, learnt };
  });
  return { drop, columns };
}

async function applyColumns(
  job: Job,
  estimator: Estimator,
  id: string,
  step: ColumnModels,
  data: Table,
): Promise<Table> {
  const dropped = new Set(step.drop ? step.columns.flatMap(({ inputs }) => inputs) : []);
  const columns = new Map<string, Stored>([...data.stored].filter(([name]) => !dropped.has(name)));
  const made = await inParts(job, step.columns, async ({ inputs, outputs, learnt }) => {
    const { curves, features } = await asStep(job, id, inputs, () =>
      applyEstimator(job, estimator, learnt, rowsOf(job, data, inputs)),
    );
    if (features) {
      const errors = await estimator.featureErrors?.(learnt, rowsOf(job, data, inputs).x, job);
      // Only our own steps know their errors. A user's may write to its array again.
      const block = errors ? features : new Float64Array(features);
      featureColumns(block, outputs.length, errors).forEach((column, j) => columns.set(outputs[j], column));
    } else if (curves) columns.set(outputs[0], curves);
    return curves;
  });
  const table = new Table(
    [...columns].map(([name, column]) => [name, column instanceof Curves ? column.share() : column]),
  );
  for (const curves of made) curves?.dispose();
  return job.own(table);
}

function arity({ takes }: Estimator): number {
  return takes === "curvePair" ? 2 : 1;
}

function rowsOf(job: Job, data: Table, names: readonly string[]): EstimatorRows {
  const [first, second] = names.map((name) => data.findCurves(job.caller, name));
  return { x: second ? [first, second] : first, length: data.length };
}
