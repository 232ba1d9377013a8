import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { FeatureMatrix, MissingFeatureRule } from "../../estimator/features.js";
import type { Label } from "../../estimator/labels.js";
import type { Parameter } from "../../estimator/parameters.js";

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

/** Subtracts each column's mean, and returns the means. Missing values become 0, and so does all of a constant column. */
export async function centreColumns(job: Job, { values, rows, columns }: FeatureMatrix): Promise<number[]> {
  const means = new Array<number>(columns);
  await inBlocks(quietly(job), columns, 8 * rows, (from, to) => {
    for (let j = from; j < to; j++) {
      // A running mean stays exactly at a constant.
      let [mean, count] = [0, 0];
      for (let at = j; at < values.length; at += columns) {
        if (!Number.isNaN(values[at])) mean += (values[at] - mean) / ++count;
      }
      for (let at = j; at < values.length; at += columns) values[at] = values[at] - mean || 0;
      means[j] = mean;
    }
  });
  return means;
}

/** Divides each column that is not all 0 by its root mean square. Returns the divisors. */
export async function scaleColumns(job: Job, z: FeatureMatrix): Promise<Float64Array> {
  const { values, rows, columns } = z;
  const scales = new Float64Array(columns);
  await inBlocks(quietly(job), columns, 8 * rows, (from, to) => {
    for (let j = from; j < to; j++) {
      let squares = 0;
      for (let at = j; at < values.length; at += columns) squares += values[at] ** 2;
      scales[j] = Math.sqrt(squares / rows) || 1;
      for (let at = j; at < values.length; at += columns) values[at] /= scales[j];
    }
  });
  return scales;
}

/** `intercept + coefficients · (features - means)` for each row. A missing feature stands at its mean. */
export async function linearPredictor(
  job: Job,
  { values, rows, columns }: FeatureMatrix,
  { means, coefficients, intercept }: Pick<RidgeModel, "means" | "coefficients" | "intercept">,
): Promise<number[]> {
  const result: number[] = [];
  await inBlocks(quietly(job), rows, 4 * columns, (from, to) => {
    for (let row = from; row < to; row++) {
      let sum = 0;
      for (let j = 0; j < columns; j++) sum += coefficients[j] * (values[row * columns + j] - means[j] || 0);
      result.push(intercept + sum);
    }
  });
  return result;
}
