import { type Job, runJob, type RunOptions } from "../core/job.js";
import { Fpca } from "../methods/decomposition/fpca.js";
import { type Curves, toRows } from "../curves/curves.js";
import type { Wanted } from "../methods/classification/curve-model.js";
import { KnnModel } from "../methods/classification/knn.js";
import type { Label, PredictionType } from "../estimator/labels.js";
import type { Neighbors } from "../methods/classification/neighbor-lists.js";
import type { Table } from "../table/table.js";
import { expectRows, type InputColumn } from "../estimator/columns.js";
import { classesOf } from "./learners/learner.js";
import { columnNames, kindOf, type Model, type ModelKind } from "./model.js";
import { Pipeline } from "./pipeline.js";

/** A model as the command and the server present it; plain JSON. */
export interface ModelDescription {
  kind: ModelKind;
  type: PredictionType | "transformation";
  target?: string;
  classes?: readonly Label[];
  hasNeighbors: boolean;
  /** A name of `null` stands for the table's only curve column. */
  columns: (Omit<InputColumn, "name"> & { name: string | null })[];
}

interface ScoreOptions extends Wanted, RunOptions {
  /** The curve column of a model other than a pipeline, in place of the one that its file names. */
  curve?: string;
}

/** One entry a row in every array. What the model cannot give is left out. */
export interface TableScores {
  predictions?: Label[];
  probabilities?: number[][];
  neighbors?: Omit<Neighbors, "search">;
  features?: { names: readonly string[]; values: number[][] };
}

export function describeModel(model: Model): ModelDescription {
  const kind = kindOf("describeModel", model);
  const learnt = model instanceof Pipeline ? model.model : model instanceof Fpca ? undefined : model;
  const classes = learnt && classesOf(learnt);
  const type = !learnt ? "transformation" : classes ? "classification" : "regression";
  const shared = { kind, type, classes, hasNeighbors: learnt instanceof KnnModel } as const;
  if (model instanceof Pipeline) return { ...shared, target: model.state.target, columns: [...model.inputs] };
  const { curve = null, target } = columnNames.get(model) ?? {};
  const { grid, gridType } = model instanceof Fpca ? model.mean : model.training;
  return { ...shared, target, columns: [{ name: curve, type: "curves", grid, gridType }] };
}

/** All that is wanted of any model on the rows of a table, from one pass. */
export async function scoreTable(model: Model, data: Table, options?: ScoreOptions): Promise<TableScores> {
  return runJob("predict", options, ["probabilities", "neighbors", "curve"], async (job, read) => {
    const wanted = { probabilities: read.boolean("probabilities"), neighbors: read.boolean("neighbors") };
    expectRows(job.caller, data);
    if (model instanceof Pipeline) {
      if (read.raw("curve") !== undefined)
        throw read.invalid("curve", "left out for a pipeline, which names its columns");
      return model.model ? withoutSearch(await model.score(job, data, wanted)) : pipelineFeatures(job, model, data);
    }
    const name = read.string("curve") ?? columnNames.get(model)?.curve;
    const x = data.findCurves(job.caller, name);
    if (model instanceof Fpca) return componentScores(job, model, x, name ?? data.curveNames[0]);
    return withoutSearch(await model.score(job, x, wanted));
  });
}

function withoutSearch(scores: TableScores): TableScores {
  if (!scores.neighbors) return scores;
  const { rows, ids, distances, labels } = scores.neighbors;
  return { ...scores, neighbors: { rows, ids, distances, labels } };
}

async function pipelineFeatures(job: Job, pipeline: Pipeline, data: Table): Promise<TableScores> {
  const { values, columns } = await pipeline.featureValues(job, data);
  return { features: { names: pipeline.featureNames, values: await toRows(job, values, columns) } };
}

async function componentScores(job: Job, model: Fpca, x: Curves, name: string): Promise<TableScores> {
  const names = model.eigenvalues.map((_, a) => `${name}_pc_${a + 1}`);
  return { features: { names, values: await model.transform(x, job.nested()) } };
}
