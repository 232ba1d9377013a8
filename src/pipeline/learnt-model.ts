import type { KnnEnsemble } from "../methods/classification/ensemble.js";
import type { KernelClassifier } from "../methods/classification/kernel-classifier.js";
import type { KnnClassifier, KnnRegression } from "../methods/classification/knn.js";
import type { LinearModel } from "../methods/regression/linear-model.js";

/** A fitted model that compares curves. */
export type NeighborModel = KnnClassifier | KnnRegression | KernelClassifier | KnnEnsemble;

/** What the neighbour and linear learners fit. */
export type LearntModel = NeighborModel | LinearModel;
