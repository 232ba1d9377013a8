import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import type { OptionReader } from "../../core/options.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { type Comparison, COMPARISON_OPTIONS, type ComparisonOptions, readComparison } from "../distance/comparison.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { KnnClassifier, KnnRegression } from "./knn.js";
import { type Label, type Labels, PREDICTION_TYPES, type PredictionType } from "../../estimator/labels.js";
import { expectOthers, type KScore, readNeighborCounts, scoreCounts } from "./leave-one-out.js";
import { ClassVoter, makeVoter, type Weighting, WEIGHTINGS } from "./votes.js";

/** How a kNN model finds and weighs neighbours. */
export interface KnnParameters extends ComparisonOptions {
  /** The number of neighbours. Default 1. From a list, the one with the least leave-one-out error is taken. */
  k?: number | readonly number[];
  /** `"uniform"` (default) counts neighbours alike; `"distance"` weighs each by one over its distance. */
  weighting?: Weighting;
}

/** Options of `fitKnn`. */
export interface KnnOptions extends KnnParameters, RunOptions {
  /** Whether labels are classes (the default, also for numbers) or values to average. */
  type?: PredictionType;
}

export const KNN_PARAMETERS = [...COMPARISON_OPTIONS, "k", "weighting"] as const;

interface KnnPlan {
  comparison: Comparison;
  counts: number[];
  weighting: Weighting;
  /** Of an earlier fit, which is being restored. */
  kScores?: readonly KScore[];
}

export function readKnnPlan(read: OptionReader<(typeof KNN_PARAMETERS)[number]>): KnnPlan {
  return {
    comparison: readComparison(read),
    counts: readNeighborCounts(read) ?? [1],
    weighting: read.choice("weighting", WEIGHTINGS) ?? "uniform",
  };
}

/** Fits a k-nearest-neighbour regression, which predicts the mean of the neighbours' values. */
export function fitKnn(
  x: Curves,
  labels: Labels<number>,
  options: KnnOptions & { type: "regression" },
): Promise<KnnRegression>;
/**
 * Fits a k-nearest-neighbour classifier. Equal distances go to the earlier training curve, equal votes to the first
 * class. What is done to the training curves is done to new ones too, whatever their grid.
 *
 * @example
 * ```ts
 * const knn = await fitKnn(x, labels, { k: 5, metric: "l1", derivative: 1 });
 * await knn.predict(y);
 * ```
 */
export function fitKnn<L extends Label>(
  x: Curves,
  labels: Labels<L>,
  options?: KnnOptions & { type?: "classification" },
): Promise<KnnClassifier<L>>;
/** Fits a k-nearest-neighbour classifier or regression, as `type` says. */
export function fitKnn(x: Curves, labels: Labels<Label>, options?: KnnOptions): Promise<KnnClassifier | KnnRegression>;
export async function fitKnn(
  x: Curves,
  labels: Labels<Label>,
  options?: KnnOptions,
): Promise<KnnClassifier | KnnRegression> {
  return runJob("fitKnn", options, [...KNN_PARAMETERS, "type"], (job, read) =>
    trainKnn(job, x, labels, read.choice("type", PREDICTION_TYPES) ?? "classification", readKnnPlan(read)),
  );
}

/** The job owns the model. */
export async function trainKnn(
  job: Job,
  x: Curves,
  labels: Labels<Label>,
  type: PredictionType,
  { comparison, counts, weighting, kScores = [] }: KnnPlan,
): Promise<KnnClassifier | KnnRegression> {
  expectCurves(job.caller, "x", x);
  const voter = makeVoter(job.caller, labels, x.length, { type, weighting });
  const choosing = counts.length > 1;
  let k = counts[counts.length - 1];
  if (choosing) expectOthers(job.caller, k, x.length);
  if (k > x.length) {
    const problem = `k is ${k}, but there are only ${x.length} training curves; lower k`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  const references = await job.part(0, choosing ? 0.1 : 1, () => ReferenceSet.fit(job, x, comparison));
  if (choosing) {
    kScores = await job.part(0.1, 1, () => scoreCounts(job, references, voter, counts));
    k = kScores.reduce((best, score) => (score.error < best.error ? score : best)).k;
  }
  const settings = { comparison, k, weighting, kScores };
  job.keep(references);
  return job.own(
    voter instanceof ClassVoter
      ? new KnnClassifier(references, voter, settings)
      : new KnnRegression(references, voter, settings),
  );
}
