import type { Estimator } from "../estimator/estimator.js";
import { registration, registrationStep } from "../methods/alignment/registration.js";
import { spectrumStep } from "../methods/bases/spectrum.js";
import { basisStep, smoothBasisStep } from "../methods/bases/steps.js";
import { waveletsStep } from "../methods/bases/wavelets.js";
import { deriveStep, integrateStep, scaleRangeStep, zoomStep } from "../methods/calculus/steps.js";
import { knnEnsemble } from "../methods/classification/fit-ensemble.js";
import { knn } from "../methods/classification/fit-knn.js";
import { kernelClassifier } from "../methods/classification/kernel-classifier.js";
import { lda } from "../methods/classification/lda.js";
import { rocket } from "../methods/classification/rocket.js";
import { hierarchy } from "../methods/clustering/hierarchy.js";
import { kmeans } from "../methods/clustering/kmeans.js";
import { kmedoids } from "../methods/clustering/kmedoids.js";
import { fpca, fpcaStep, smoothFpcaStep } from "../methods/decomposition/estimators.js";
import { outliers } from "../methods/outliers/outliers.js";
import { curveRegression } from "../methods/regression/curve-regression.js";
import { regression } from "../methods/regression/fit-regression.js";
import { kernelRegression } from "../methods/regression/kernel-regression.js";
import { randomEffects } from "../methods/regression/random-effects.js";
import { ridge } from "../methods/regression/ridge.js";
import { flattenStep, interpolateStep, smoothStep } from "../methods/smoothing/steps.js";
import { depthStep } from "../methods/summaries/depth-reference.js";
import { crossCorrelationStep, extractStep } from "../methods/summaries/steps.js";
import { defineLearner } from "./learner.js";
import { defineStep } from "./steps/column-step.js";
import { customStep, type CustomStep } from "./steps/custom.js";
import type { Step } from "./steps/step.js";

// The list of kinds: one line a method. docs/estimators.md says how to add one.

/** The methods that can end a pipeline. */
export const learners = {
  /** k nearest neighbours, as `fitKnn`: a classifier or a regression, as the task is. */
  knn: defineLearner(knn),
  /** The classifier of `fitKernelClassifier`. */
  kernelClassifier: defineLearner(kernelClassifier),
  /** The classifier of `fitKnnEnsemble`. */
  knnEnsemble: defineLearner(knnEnsemble),
  /** Ridge regression on standardised features. */
  ridge: defineLearner(ridge),
  /** Linear discriminant analysis on features. */
  lda: defineLearner(lda),
  /** As `fitRegression`, linear or logistic as the task is. The scalar columns are its covariates. */
  regression: defineLearner(regression),
  /** As `fitKernelRegression`. */
  kernelRegression: defineLearner(kernelRegression),
  /** As `fitRocket`: a classifier or a regression, as the task is. */
  rocket: defineLearner(rocket),
  /** As `fitCurveRegression`, on a table that has the `response`. It gives curves. */
  curveRegression: defineLearner(curveRegression),
  /** As `fitKmeans`. It needs no target, and gives clusters. */
  kmeans: defineLearner(kmeans),
  /** As `fitKmedoids`. */
  kmedoids: defineLearner(kmedoids),
  /** As `fitHierarchy`, cut into `k` clusters. */
  hierarchy: defineLearner(hierarchy),
  /** As `fitOutliers`. It needs no target, and predicts whether a curve is flagged. */
  outliers: defineLearner(outliers),
};

/**
 * The stages of a pipeline. Each learns from training rows only, and replays that on new rows.
 *
 * @example
 * ```ts
 * const features = [steps.smooth({ method: "savgol", window: 11 }), steps.fpca({ components: 5 })];
 * ```
 */
export const steps = {
  /** As `interpolate`. A grid rule is resolved on the training rows, and new curves are put on that grid. */
  interpolate: defineStep(interpolateStep),
  /** As `smooth`. A default window is chosen on the training rows. */
  smooth: defineStep(smoothStep),
  /** As `fitBasis`, with the basis of the training rows, and read on their grid. */
  smoothBasis: defineStep(smoothBasisStep),
  /** Each curve as the training rows' smooth principal components expect it: for sparse samples. */
  smoothFpca: defineStep(smoothFpcaStep),
  /** As `derive`. */
  derive: defineStep(deriveStep),
  /** As `scaleRange`. The map is that of the training curves' domain. */
  scaleRange: defineStep(scaleRangeStep),
  /** As `extractFeatures`: columns such as `x_mean`. */
  extract: defineStep(extractStep),
  /** One column for each point of the training grid: `x_1`, `x_2`, …. Curves are read there by their own rule. */
  flatten: defineStep(flattenStep),
  /** Scores on the training rows' principal components, as `fitFpca` finds them: `x_pc_1`, `x_pc_2`, …. */
  fpca: defineStep(fpcaStep),
  /** The `crossCorrelation` of each pair of curve columns: `a_b_cor`. */
  crossCorrelation: defineStep(crossCorrelationStep),
  /** As `zoom`. */
  zoom: defineStep(zoomStep),
  /** As `integrate`: `x_integral`. */
  integrate: defineStep(integrateStep),
  /** Wavelet coefficients on the training grid: details, finest first (`x_d1_1`, …), then the last smooth. */
  wavelets: defineStep(waveletsStep),
  /** Coefficients as `fitBasis` finds them, with the penalty of the training rows: `x_basis_1`, `x_basis_2`, …. */
  basis: defineStep(basisStep),
  /** As `fitRandomEffects`: `x_random_intercept` and `x_random_slope`. */
  randomEffects: defineStep(randomEffects),
  /** As `fitRegistration`: curves aligned to the template of the training rows. */
  registration: defineStep(registrationStep),
  /** As `spectrum`, on the training grid: `x_amplitude_0`, `x_amplitude_1`, …. */
  spectrum: defineStep(spectrumStep),
  /** As `depth`, with the training rows as its reference: `x_depth`. */
  depth: defineStep(depthStep),
  /** A step of your own, on the whole table. */
  custom: <P extends object = object, S = undefined>(definition: CustomStep<P, S>): Step<P> => customStep(definition),
};

/** The type of `steps`. */
export type Steps = typeof steps;

/** The models that are saved and served on their own, but end no pipeline. */
const OTHER_MODELS: unknown[] = [fpca, randomEffects, registration];

/** Every estimator of a model: those of `learners` and the others. */
export function modelEstimators(): Estimator[] {
  return [...Object.values(learners).map(({ estimator }) => estimator), ...(OTHER_MODELS as Estimator[])];
}
