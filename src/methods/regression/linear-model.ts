import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Scores, Wanted } from "../classification/curve-model.js";
import { type Label, likeliest } from "../../estimator/labels.js";
import type { Table } from "../../table/table.js";
import {
  expectFeatures,
  type FeatureColumn,
  featureMatrix,
  type FeatureMatrix,
  type GapPolicy,
  learnFeatures,
} from "../../estimator/features.js";

/** What a linear learner does about a missing feature, or text not seen in training: refuse, or use the training mean. */
export type MissingFeatureRule = "error" | "mean";

export const MISSING_FEATURE_RULES = ["error", "mean"] as const;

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

function policyOf(missing: MissingFeatureRule): GapPolicy {
  if (missing === "mean") return { missing: null, unseen: null };
  const advice = 'give the learner { missing: "mean" }';
  return { missing: `fill the gaps of its curves with steps.interpolate, or ${advice}`, unseen: ` (or ${advice})` };
}

/** The training features less their means. Missing values become 0, and so does all of a constant feature. */
export async function centredFeatures(
  job: Job,
  data: Table,
  missing: MissingFeatureRule,
): Promise<FeatureMatrix & { means: number[] }> {
  const features = learnFeatures(job.caller, data);
  expectFeatures(job.caller, data, features, data.length);
  const { values, rows, columns } = await featureMatrix(job, data, features, policyOf(missing));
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
  return { values, rows, columns, means };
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

export async function scoreLinear(
  job: Job,
  model: LinearModel,
  data: Table,
  features: readonly FeatureColumn[],
  wanted: Wanted,
): Promise<Scores<Label>> {
  const { values, rows, columns } = await featureMatrix(job, data, features, policyOf(model.missing));
  const linear = (row: number, coefficients: number[], intercept: number): number => {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += coefficients[j] * (values[row * columns + j] - model.means[j] || 0);
    return intercept + sum;
  };
  const predictions: Label[] = [];
  const probabilities: number[][] | undefined = model.kind === "lda" && wanted.probabilities ? [] : undefined;
  await inBlocks(job, rows, 4 * columns * (model.kind === "lda" ? model.classes.length : 1), (from, to) => {
    for (let row = from; row < to; row++) {
      if (model.kind === "ridge") {
        predictions.push(linear(row, model.coefficients, model.intercept));
        continue;
      }
      const shares = softmax(
        model.intercepts.map((intercept, code) => linear(row, model.coefficients[code], intercept)),
      );
      predictions.push(likeliest(model.classes, shares));
      probabilities?.push(shares);
    }
  });
  return probabilities ? { predictions, probabilities } : { predictions };
}

function softmax(scores: number[]): number[] {
  const most = scores.reduce((largest, score) => Math.max(largest, score));
  const weights = scores.map((score) => Math.exp(score - most));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}
