import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { Fpca } from "../methods/decomposition/fpca.js";
import { KnnEnsemble } from "../methods/classification/ensemble.js";
import { KernelClassifier } from "../methods/classification/kernel-classifier.js";
import { KnnModel } from "../methods/classification/knn.js";
import type { NeighborModel } from "./learners/learner.js";
import { Pipeline } from "./pipeline.js";

/** Anything fitted that can be saved. Tell them apart with `instanceof`. */
export type Model = NeighborModel | Fpca | Pipeline;

export type ModelKind = "knn" | "kernelClassifier" | "knnEnsemble" | "fpca" | "pipeline";

/** The columns that a model of bare curves was fitted on, where its file names them. */
export interface ColumnNames {
  curve?: string;
  target?: string;
}

/** Set on loading, for those who score tables. */
export const columnNames = new WeakMap<Model, ColumnNames>();

export function kindOf(caller: string, model: unknown): ModelKind {
  if (model instanceof KnnModel) return "knn";
  if (model instanceof KernelClassifier) return "kernelClassifier";
  if (model instanceof KnnEnsemble) return "knnEnsemble";
  if (model instanceof Fpca) return "fpca";
  if (model instanceof Pipeline) return "pipeline";
  const makers = "fitKnn, fitKernelClassifier, fitKnnEnsemble, fitFpca, fitPipeline or loadModel";
  throw new TensorFdaError("INVALID_INPUT", caller, `the model must be a result of ${makers}, got ${show(model)}`);
}
