import type { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { Fpca } from "../../methods/decomposition/fpca.js";
import { assembleEnsemble } from "../../methods/classification/fit-ensemble.js";
import { trainKnn } from "../../methods/classification/fit-knn.js";
import { trainKernelClassifier } from "../../methods/classification/kernel-classifier.js";
import { decodeLabels } from "../../estimator/labels.js";
import { featureNames } from "../../estimator/features.js";
import type { FittedLearner, NeighborModel } from "../learners/learner.js";
import type { Model } from "../model.js";
import { Pipeline } from "../pipeline.js";
import type { FittedColumnStep } from "../steps/column-step.js";
import { COLUMN_METHODS, type ColumnMethod } from "../steps/methods.js";
import { invalidModel } from "./container.js";
import { restoreCurves } from "./curves-record.js";
import type { ModelRecord, NeighborRecord, PipelineRecord } from "./schema.js";

/** The job owns the model. */
export async function fromRecord(job: Job, record: ModelRecord): Promise<Model> {
  if (record.kind === "pipeline") return restorePipeline(job, record);
  if (record.kind !== "fpca") return restoreNeighbors(job, record);
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the kind is not part of the state
  const { kind, ...state } = record;
  return job.own(Fpca.fromState(state));
}

/** The search structures are built again, for the backend at hand; nothing is chosen again. */
function restoreNeighbors(job: Job, record: NeighborRecord): Promise<NeighborModel> {
  const x = job.own(restoreCurves(job.caller, record.training));
  if (record.kind === "knnEnsemble") return assembleEnsemble(job, x, record.labels, record.groups, record.brier);
  if (record.kind === "kernelClassifier") {
    return trainKernelClassifier(job, x, decodeLabels(record.labels), { ...record, candidates: [record.bandwidth] });
  }
  const { labels } = record;
  const plan = { ...record, counts: [record.k] };
  return "values" in labels
    ? trainKnn(job, x, labels.values, "regression", plan)
    : trainKnn(job, x, decodeLabels(labels), "classification", plan);
}

async function restorePipeline(job: Job, record: PipelineRecord): Promise<Pipeline> {
  const { rows, target, steps, features } = record;
  for (const step of steps) if (step.kind !== "custom") expectColumns(job.caller, step);
  const inputs = record.inputs.map((input) => ("grid" in input ? { ...input, grid: Array.from(input.grid) } : input));
  return Pipeline.of(job, { rows, target, inputs, steps, features, learner: await restoreLearner(job, record) });
}

async function restoreLearner(job: Job, { learner, features }: PipelineRecord): Promise<FittedLearner | undefined> {
  if (!learner) return undefined;
  const { model, curve } = learner;
  const width = "means" in model ? model.means.length : model.training.grid.length;
  if (("means" in model || curve === undefined) && width !== featureNames(features).length) {
    throw invalidModel(
      job.caller,
      `its learner takes ${width} features, but it names ${featureNames(features).length}`,
    );
  }
  return { kind: model.kind, curve, model: "means" in model ? model : await restoreNeighbors(job, model) };
}

function expectColumns(caller: string, { kind, id, columns }: FittedColumnStep): void {
  const method = COLUMN_METHODS[kind] as ColumnMethod<unknown>;
  for (const { inputs, outputs, learnt } of columns) {
    if (inputs.length === (method.pairs ? 2 : 1) && outputs.length === (method.suffixes?.(learnt).length ?? 1))
      continue;
    throw invalidModel(caller, `step ${show(id)} names the wrong number of columns`);
  }
}
