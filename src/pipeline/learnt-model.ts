import type { Label } from "../estimator/labels.js";
import type { KnnEnsemble } from "../methods/classification/ensemble.js";
import type { KernelClassifier } from "../methods/classification/kernel-classifier.js";
import type { KnnClassifier, KnnRegression } from "../methods/classification/knn.js";
import { Rocket } from "../methods/classification/rocket.js";
import { Clustering } from "../methods/clustering/clustering.js";
import { Outliers } from "../methods/outliers/outliers.js";
import { CurveRegression } from "../methods/regression/curve-regression.js";
import { KernelRegression } from "../methods/regression/kernel-regression.js";
import type { LinearModel, RidgeModel } from "../methods/regression/linear-model.js";
import { Regression } from "../methods/regression/regression.js";

/** A fitted model that compares curves. */
export type NeighborModel = KnnClassifier | KnnRegression | KernelClassifier | KnnEnsemble;

/** What the members of `learners` fit. */
export type LearntModel =
  NeighborModel | LinearModel | Regression | KernelRegression | CurveRegression | Rocket | Clustering | Outliers;

/** What a pipeline that ends in a model `M` predicts, as far as the learner alone tells. */
export type PredictionOf<M> = M extends RidgeModel | KernelRegression | Clustering
  ? number
  : M extends Outliers
    ? boolean
    : Label;
