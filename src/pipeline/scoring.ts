import { runJob, type Job, type RunOptions } from "../core/job.js";
import { expectCurves, toRows } from "../curves/curves.js";
import {
  describeCurveColumn,
  expectRows,
  selectInputs,
  withChannelsJoined,
  type InputColumn,
} from "../estimator/columns.js";
import type { Label, PredictionType } from "../estimator/labels.js";
import type { Neighbors } from "../estimator/neighbors.js";
import type { OutputName, Outputs, RequestedOutputs } from "../estimator/outputs.js";
import { applyEstimator, outputsOf } from "../estimator/run.js";
import type { Table } from "../table/table.js";
import { learnerRows } from "./learner-input.js";
import type { FittedLearner } from "./learner.js";
import { columnNames, estimatorOf, type Model } from "./model.js";
import { Pipeline } from "./pipeline.js";

/** A model as the command and the server present it; plain JSON. */
export interface ModelDescription {
  kind: string;
  type: PredictionType | "clustering" | "scoring" | "transformation";
  target?: string;
  classes?: readonly Label[];
  hasNeighbors: boolean;
  outputs: OutputName[];
  /** A name of `null` stands for the table's only curve column. */
  columns: (Omit<InputColumn, "name"> & { name: string | null })[];
}

interface ScoreOptions extends RequestedOutputs, RunOptions {
  /** The curve column of a model other than a pipeline, in place of the one that its file names. */
  curve?: string;
}

/** A model's outputs as plain data, with one entry a row in every array but `names`. */
export interface TableScores extends Omit<Outputs, "neighbors" | "features" | "curves"> {
  neighbors?: Omit<Neighbors, "search">;
  features?: { names: readonly string[]; values: number[][] };
  curves?: { grid: readonly number[]; values: number[] }[];
}

export function describeModel(model: Model): ModelDescription {
  if (model instanceof Pipeline) {
    const { learner, target, inputs } = model.state;
    return {
      kind: "pipeline",
      ...describeOutputs(learner, givesCurves(model) ? "curves" : "features"),
      target,
      columns: inputs.flatMap(byChannel),
    };
  }
  const estimator = estimatorOf("describeModel", model);
  const { curve = null, target } = columnNames.get(model) ?? {};
  const training = estimator.standalone.curves?.(model);
  const curves = training
    ? byChannel(describeCurveColumn("", training)).map((column) => ({ ...column, name: column.name || curve }))
    : [];
  const columns = [...curves, ...(estimator.inputs?.(model) ?? []).flatMap(byChannel)];
  return { kind: estimator.kind, ...describeOutputs({ estimator, model }), target, columns };
}

/** Files and requests hold each channel as a column of its own. */
function byChannel(column: InputColumn): readonly InputColumn[] {
  return column.channels ?? [column];
}

/** Whether a pipeline's steps leave curves and nothing else. */
function givesCurves({ state }: Pipeline): boolean {
  return !state.learner && state.features.length === 0;
}

function describeOutputs(
  learner: FittedLearner | undefined,
  otherwise: OutputName = "features",
): Omit<ModelDescription, "kind" | "target" | "columns"> {
  const outputs: OutputName[] = learner ? outputsOf(learner.estimator, learner.model) : [otherwise];
  const classes = learner?.estimator.classes?.(learner.model);
  const isScoring = outputs.includes("scores") && !learner?.estimator.target;
  return {
    type: isScoring ? "scoring" : typeOf(outputs, classes),
    classes,
    hasNeighbors: outputs.includes("neighbors"),
    outputs,
  };
}

function typeOf(outputs: OutputName[], classes: readonly Label[] | undefined): ModelDescription["type"] {
  if (outputs.includes("predictions")) return classes ? "classification" : "regression";
  if (outputs.includes("clusters")) return "clustering";
  return outputs.includes("scores") ? "scoring" : "transformation";
}

/** The outputs of any model for the rows of a table, from one pass. */
export async function scoreTable(model: Model, data: Table, options?: ScoreOptions): Promise<TableScores> {
  return runJob("predict", options, ["probabilities", "neighbors", "curve"], async (job, read) => {
    const requested = { probabilities: read.boolean("probabilities"), neighbors: read.boolean("neighbors") };
    expectRows(job.caller, data);
    if (model instanceof Pipeline) {
      if (read.raw("curve") !== undefined)
        throw read.invalid("curve", "left out for a pipeline, which names its columns");
      const { learner } = model.state;
      if (learner) return toPlain(job, await model.apply(job, data, requested), data.length, outputNames(learner));
      if (givesCurves(model)) {
        const made = job.own(await model.transform(data, job.nested()));
        return toPlain(job, { curves: made.findCurves(job.caller, undefined) }, data.length, []);
      }
      return toPlain(job, { features: (await model.featureValues(job, data)).values }, data.length, model.featureNames);
    }
    model.assertLive(job.caller, "the model");
    const estimator = estimatorOf(job.caller, model);
    const training = estimator.standalone.curves?.(model);
    let curve = read.string("curve") ?? columnNames.get(model)?.curve;
    let table = training ? data : selectInputs(job, data, estimator.inputs?.(model) ?? []);
    if (training) {
      const isApart = training.channelNames.length > 0 && training.channelNames.every((name) => data.stored.has(name));
      if (isApart) table = withChannelsJoined(job, data, [describeCurveColumn((curve ??= "channels"), training)]);
      table.findCurves(job.caller, curve);
      curve ??= table.curveNames[0];
    }
    const features = estimator.standalone.covariates?.(model) ?? [];
    const rows = await learnerRows(job, estimator, table, { curve, features }, model);
    const outputs = await applyEstimator(job, estimator, model, rows, requested);
    return toPlain(job, outputs, data.length, outputNames({ estimator, model, curve }));
  });
}

function outputNames({ estimator, model, curve }: FittedLearner): string[] {
  return (estimator.featureNames?.(model) ?? []).map((name) => (curve === undefined ? name : `${curve}_${name}`));
}

async function toPlain(job: Job, outputs: Outputs, length: number, names: readonly string[]): Promise<TableScores> {
  const { neighbors, features, curves, ...lists } = outputs;
  const scores: TableScores = lists;
  if (neighbors) {
    const { rows, ids, distances, labels } = neighbors;
    scores.neighbors = { rows, ids, distances, labels };
  }
  if (features) {
    const values = names.length > 0 ? await toRows(job, features, names.length) : Array.from({ length }, () => []);
    scores.features = { names, values };
  }
  if (curves) {
    expectCurves(job.caller, "the model's output", curves);
    scores.curves = (await curves.toArray()).map((values) => ({ grid: curves.grid, values }));
  }
  return scores;
}

/** Scores with the fields of the first part, whose lists `combine` makes from the same list of every part. */
function combineScores(parts: readonly TableScores[], combine: (lists: unknown[][]) => unknown[]): TableScores {
  const walk = (nodes: unknown[]): unknown => {
    if (Array.isArray(nodes[0])) return combine(nodes as unknown[][]);
    const records = nodes as Record<string, unknown>[];
    const fields = Object.entries(records[0]).map(([name, first]) => [
      name,
      name === "names" ? first : walk(records.map((record) => record[name])),
    ]);
    return Object.fromEntries(fields);
  };
  return walk([...parts]) as TableScores;
}

export function sliceScores(scores: TableScores, from: number, to: number): TableScores {
  return combineScores([scores], ([list]) => list.slice(from, to));
}

export function joinScores(parts: readonly TableScores[]): TableScores {
  return combineScores(parts, (lists) => lists.flat());
}
