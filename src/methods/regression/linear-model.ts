import { standardize } from "../../../kernels/map/standardize/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import type { FeatureMatrix, MissingFeatureRule } from "../../estimator/features.js";
import type { Label } from "../../estimator/labels.js";
import type { Parameter } from "../../estimator/parameters.js";
import { fromRows, type Matrix } from "../../linalg/matrix.js";
import { multiply, toOperand } from "../../linalg/products.js";

export const MISSING_FEATURES: Parameter<MissingFeatureRule> = {
  type: "choice",
  choices: ["error", "mean"],
  default: "error",
  help: "What to do about a missing feature, or text not seen in training",
};

/** A fitted ridge regression: `intercept + sum of coefficients[j] * (feature j - means[j])`. */
export interface RidgeModel {
  /** Tells the linear models apart. */
  kind: "ridge";
  /** The training mean of each of the pipeline's `featureNames`. */
  means: number[];
  /** One a feature, in the features' own units. */
  coefficients: number[];
  /** The prediction at the means. */
  intercept: number;
  /** The penalty: the one given, or the one chosen. */
  penalty: number;
  /** What is done about missing features. */
  missing: MissingFeatureRule;
}

/** A fitted discriminant analysis: probabilities are the softmax of one linear score a class, formed as in ridge. */
export interface LdaModel {
  /** Tells the linear models apart. */
  kind: "lda";
  /** The distinct training labels, sorted. */
  classes: readonly Label[];
  /** The training mean of each of the pipeline's `featureNames`. */
  means: number[];
  /** One row a class, one column a feature, in the features' own units. */
  coefficients: number[][];
  /** Each class's score at the means. */
  intercepts: number[];
  /** The shrinkage: the one given, or the one chosen. */
  shrinkage: number;
  /** What is done about missing features. */
  missing: MissingFeatureRule;
}

/** A fitted model that is linear in the features. */
export type LinearModel = RidgeModel | LdaModel;

/** Features with mean 0 and variance 1 (divisor `n`). A missing value is 0, and so is all of a constant feature. */
export interface Standardized {
  /** The job owns it. */
  z: HostMatrix;
  means: Float64Array;
  /** One over each standard deviation; 0 for a constant feature. */
  factors: Float64Array;
  /** How far rounding may have moved each feature, in its own units. */
  errors: Float64Array;
}

/** A feature that varies by no more than its rounding error is constant. It disposes `x`. */
export async function standardizeColumns(job: Job, x: HostMatrix, inherited?: Float64Array): Promise<Standardized> {
  const { weight, meanX, xx, low, high } = await moments(quietly(job), { x, axis: "columns" });
  const [means, factors, errors] = [0, 0, 0].map(() => new Float64Array(x.columns));
  for (let j = 0; j < x.columns; j++) {
    if (!(weight[j] > 0)) continue;
    means[j] = low[j] < high[j] ? meanX[j] : low[j];
    errors[j] = Math.max(roundingError(meanX[j]), inherited?.[j] ?? 0);
    if (low[j] < high[j] && Math.sqrt(xx[j] / weight[j]) > errors[j]) factors[j] = Math.sqrt(x.rows / xx[j]);
  }
  const z = await standardize(quietly(job), { x, centers: means, factors });
  x.dispose();
  return { z, means, factors, errors };
}

export function standardizeFeatures(job: Job, features: FeatureMatrix): Promise<Standardized> {
  return standardizeColumns(job, operandOf(job, features), features.roundingErrors);
}

function operandOf(job: Job, features: FeatureMatrix): HostMatrix {
  const { rows, columns, shared } = features;
  return toOperand(job, { values: shared ?? features.values, rows, columns });
}

/** `[rows, outputs]`: `coefficients[a] · (features - means)`. A missing feature stands at its mean. */
export async function linearPredictors(
  job: Job,
  features: FeatureMatrix,
  means: readonly number[],
  coefficients: readonly number[][],
): Promise<Matrix> {
  const centered = await standardize(quietly(job), { x: operandOf(job, features), centers: Float64Array.from(means) });
  return multiply(job, centered, fromRows(coefficients), { transposeB: true });
}
