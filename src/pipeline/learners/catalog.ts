import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import {
  ENSEMBLE_PARAMETERS,
  type KnnEnsembleParameters,
  readEnsemblePlan,
  trainEnsemble,
} from "../../methods/classification/fit-ensemble.js";
import { KNN_PARAMETERS, type KnnParameters, readKnnPlan, trainKnn } from "../../methods/classification/fit-knn.js";
import {
  KERNEL_PARAMETERS,
  type KernelClassifierParameters,
  readKernelPlan,
  trainKernelClassifier,
} from "../../methods/classification/kernel-classifier.js";
import type { PredictionType } from "../../estimator/labels.js";
import type { Task } from "../task.js";
import { chooseInput } from "./curve-input.js";
import { type LdaParameters, trainLda } from "../../methods/classification/lda.js";
import { Learner, type LearnerMethod } from "./learner.js";
import { MISSING_FEATURE_RULES } from "../../methods/regression/linear-model.js";
import { type RidgeParameters, trainRidge } from "../../methods/regression/ridge.js";

/** Where a learner that compares curves finds them. */
export interface CurveOption {
  /** The column to compare. Default: the only curve column; if the steps leave none, the features as a vector. */
  curve?: string;
}

function expectType(caller: string, kind: string, task: Task, type: PredictionType): void {
  if (task.type === type) return;
  const advice =
    type === "classification"
      ? 'if its numbers are classes, give the task { type: "classification" }'
      : "use a classifier";
  const problem = `learners.${kind} is for ${type}, but the task for ${show(task.target)} is ${task.type}; ${advice}`;
  throw new TensorFdaError("INVALID_OPTION", caller, problem);
}

/** Features have no grid to integrate over, so their default metric is the Euclidean. */
function forInput<Plan extends { comparison: object }>(plan: Plan, metric: unknown, curve: string | undefined): Plan {
  if (curve !== undefined || metric !== undefined) return plan;
  return { ...plan, comparison: { ...plan.comparison, metric: "euclidean" } };
}

const knn = (): LearnerMethod => ({
  kind: "knn",
  names: [...KNN_PARAMETERS, "curve"],
  prepare(read) {
    const [plan, named] = [readKnnPlan(read), read.string("curve")];
    return async (job, data, { labels, type }, warn) => {
      const { x, curve } = await chooseInput(job, data, named, warn);
      return { curve, model: await trainKnn(job, x, labels, type, forInput(plan, read.raw("metric"), curve)) };
    };
  },
});

const kernelClassifier = (): LearnerMethod => ({
  kind: "kernelClassifier",
  names: [...KERNEL_PARAMETERS, "curve"],
  prepare(read) {
    const [plan, named] = [readKernelPlan(read), read.string("curve")];
    return async (job, data, task, warn) => {
      expectType(job.caller, this.kind, task, "classification");
      const { x, curve } = await chooseInput(job, data, named, warn);
      const model = await trainKernelClassifier(job, x, task.labels, forInput(plan, read.raw("metric"), curve));
      return { curve, model };
    };
  },
});

const knnEnsemble = (): LearnerMethod => ({
  kind: "knnEnsemble",
  names: [...ENSEMBLE_PARAMETERS, "curve"],
  prepare(read) {
    const [plan, named] = [readEnsemblePlan(read), read.string("curve")];
    return async (job, data, task, warn) => {
      expectType(job.caller, this.kind, task, "classification");
      if (data.curveNames.length === 0) {
        throw new TensorFdaError(
          "INVALID_INPUT",
          job.caller,
          "learners.knnEnsemble needs curves, but the steps leave none",
        );
      }
      const { x, curve } = await chooseInput(job, data, named, warn);
      return { curve, model: await trainEnsemble(job, x, task.labels, plan) };
    };
  },
});

const ridge = (): LearnerMethod => ({
  kind: "ridge",
  names: ["penalty", "missing"],
  prepare(read) {
    const penalty = read.number("penalty", { min: 0 });
    const missing = read.choice("missing", MISSING_FEATURE_RULES);
    return async (job, data, task) => {
      expectType(job.caller, this.kind, task, "regression");
      return { model: await trainRidge(job, data, task.labels as number[], { penalty, missing }) };
    };
  },
});

const lda = (): LearnerMethod => ({
  kind: "lda",
  names: ["shrinkage", "missing"],
  prepare(read) {
    const shrinkage = read.number("shrinkage", { min: 0, max: 1 });
    const missing = read.choice("missing", MISSING_FEATURE_RULES);
    return async (job, data, task) => {
      expectType(job.caller, this.kind, task, "classification");
      return { model: await trainLda(job, data, task.labels, { shrinkage, missing }) };
    };
  },
});

/** The methods that can end a pipeline. */
export const learners = {
  /** k nearest neighbours, as `fitKnn`: a classifier or a regression, as the task is. */
  knn(parameters?: KnnParameters & CurveOption): Learner<KnnParameters & CurveOption> {
    return new Learner(knn(), parameters);
  },
  /** The classifier of `fitKernelClassifier`. */
  kernelClassifier(
    parameters?: KernelClassifierParameters & CurveOption,
  ): Learner<KernelClassifierParameters & CurveOption> {
    return new Learner(kernelClassifier(), parameters);
  },
  /** The classifier of `fitKnnEnsemble`. */
  knnEnsemble(parameters?: KnnEnsembleParameters & CurveOption): Learner<KnnEnsembleParameters & CurveOption> {
    return new Learner(knnEnsemble(), parameters);
  },
  /** Ridge regression on standardised features. */
  ridge(parameters?: RidgeParameters): Learner<RidgeParameters> {
    return new Learner(ridge(), parameters);
  },
  /** Linear discriminant analysis on features. */
  lda(parameters?: LdaParameters): Learner<LdaParameters> {
    return new Learner(lda(), parameters);
  },
};
