import type { Job } from "../../core/job.js";
import { Fpca } from "../../methods/decomposition/fpca.js";
import { CurveModel } from "../../methods/classification/curve-model.js";
import { KnnEnsemble } from "../../methods/classification/ensemble.js";
import { KernelClassifier } from "../../methods/classification/kernel-classifier.js";
import { ClassVoter } from "../../methods/classification/votes.js";
import type { NeighborModel } from "../learners/learner.js";
import type { Model } from "../model.js";
import { Pipeline } from "../pipeline.js";
import { trainingRecord } from "./curves-record.js";

/** A model in the shape of schema.ts, which checks it. */
export async function toRecord(job: Job, model: Model): Promise<object> {
  if (model instanceof Fpca) return { kind: "fpca", ...model.state };
  return model instanceof Pipeline ? pipelineRecord(job, model) : neighborRecord(job, model);
}

async function neighborRecord(job: Job, model: NeighborModel): Promise<object> {
  if (model instanceof KnnEnsemble) {
    const { labels, groups, brier } = model;
    const used = groups.filter(({ members }) => members.some(({ weight }) => weight > 0));
    const comparisons = used.map(({ comparison }) => comparison);
    return {
      kind: "knnEnsemble",
      training: await trainingRecord(job, model.training, comparisons),
      labels,
      groups,
      brier,
    };
  }
  const training = await trainingRecord(job, model.training, [model.settings.comparison]);
  if (model instanceof KernelClassifier) {
    return { kind: "kernelClassifier", training, labels: model.labels, ...model.settings };
  }
  const { voter } = model;
  const labels =
    voter instanceof ClassVoter
      ? voter.labels
      : { values: Float64Array.from({ length: model.training.length }, (_, row) => voter.labelOf(row) as number) };
  return { kind: "knn", training, labels, ...model.settings };
}

async function pipelineRecord(job: Job, { state }: Pipeline): Promise<object> {
  const { rows, target, steps, features, learner } = state;
  const inputs = state.inputs.map((input) => (input.grid ? { ...input, grid: new Float64Array(input.grid) } : input));
  const model = learner?.model instanceof CurveModel ? await neighborRecord(job, learner.model) : learner?.model;
  return {
    kind: "pipeline",
    rows,
    target,
    inputs,
    steps,
    features,
    learner: learner && { curve: learner.curve, model },
  };
}
