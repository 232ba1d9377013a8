import { standardize } from "../../../kernels/map/standardize/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import { type Matrix, matrix, scaleColumns } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { type Svd, thinSvd } from "../../linalg/svd.js";
import { addMultiple, dot, rowsOf, total } from "../../linalg/vectors.js";
import type { Estimator } from "../../estimator/estimator.js";
import type { FeatureMatrix, MissingFeatureRule } from "../../estimator/features.js";
import { type Coded, encodeLabels, type Label, likeliest } from "../../estimator/labels.js";
import {
  type LdaModel,
  linearPredictors,
  MISSING_FEATURES,
  standardizeColumns,
  standardizeFeatures,
} from "../regression/linear-model.js";

/** Parameters of `learners.lda`. */
export interface LdaParameters {
  /**
   * How far the pooled covariance is moved towards its diagonal, from 0 (classical LDA) to 1. Default: Ledoit and
   * Wolf's estimate from the training rows, which also serves where features outnumber rows.
   */
  shrinkage?: number;
  /** What to do about a missing feature, or text not seen in training. Default `"error"`. */
  missing?: MissingFeatureRule;
}

type CheckedParameters = LdaParameters & { missing: MissingFeatureRule };

export const lda: Estimator<"features", CheckedParameters, LdaModel, Omit<LdaModel, "kind">> = {
  kind: "lda",
  help: "Linear discriminant analysis on features",
  takes: "features",
  target: ["classification"],
  parameters: {
    shrinkage: { type: "number", min: 0, max: 1, help: "How far the pooled covariance is moved towards its diagonal" },
    missing: MISSING_FEATURES,
  },
  outputs: ["predictions", "probabilities"],
  fit: (z, { job, labels, parameters }) => trainLda(job, z, labels, parameters),
  async apply(model, z, { job }) {
    const probabilities = await posteriors(job, model, z);
    return { predictions: probabilities.map((shares) => likeliest(model.classes, shares)), probabilities };
  },
  classes: ({ classes }) => classes,
  featureCount: ({ means }) => means.length,
  missingFeatures: ({ missing }) => missing,
  state: (s) =>
    s.refine(
      s.object({
        classes: s.classes,
        means: s.array(s.number),
        coefficients: s.array(s.array(s.number)),
        intercepts: s.array(s.number),
        shrinkage: s.nonNegative,
        missing: s.choice("error", "mean"),
      }),
      ({ classes, means, coefficients, intercepts }) =>
        intercepts.length === classes.length &&
        coefficients.length === classes.length &&
        coefficients.every((row) => row.length === means.length),
    ),
  load: (state) => ({ kind: "lda", ...state }),
};

/** Bayes' rule: the softmax of each class's discriminant function. */
async function posteriors(
  job: Job,
  { means, coefficients, intercepts }: LdaModel,
  z: FeatureMatrix,
): Promise<number[][]> {
  const { values, columns } = await linearPredictors(job, z, means, coefficients);
  const probabilities: number[][] = [];
  await inBlocks(quietly(job), z.rows, 32 * intercepts.length, (from, to) => {
    for (let row = from; row < to; row++) {
      probabilities.push(softmax(intercepts.map((intercept, code) => intercept + values[row * columns + code])));
    }
  });
  return probabilities;
}

function softmax(scores: number[]): number[] {
  const most = scores.reduce((largest, score) => Math.max(largest, score));
  const weights = scores.map((score) => Math.exp(score - most));
  const sum = total(weights);
  return weights.map((weight) => weight / sum);
}

/** An estimated shrinkage is at least this, so that the covariance can always be inverted. */
const MIN_SHRINKAGE = 1e-8;

/**
 * A feature that varies between classes alone gets this share of its variance as that within them. That decides the
 * class, and still leaves the other features digits to tell apart the classes that it does not.
 */
const LEAST_VARIANCE_WITHIN = 1e-6;

const INDICATOR_ROWS = 4096;

/** Linear discriminant analysis with the pooled covariance shrunk towards its diagonal (Friedman, 1989). */
async function trainLda(
  job: Job,
  features: FeatureMatrix,
  labels: readonly Label[],
  { shrinkage: given, missing }: CheckedParameters,
): Promise<LdaModel> {
  const { rows, columns } = features;
  const coded = encodeLabels(labels);
  const freedom = rows - coded.classes.length;
  if (freedom < 1) {
    const problem = `LDA needs more rows than classes, got ${rows} rows of ${coded.classes.length} classes`;
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  const overall = await standardizeFeatures(job, features);
  const { centroids, counts } = await classMeans(job, overall.z, coded);
  const groups = Int32Array.from(coded.codes);
  const residuals = await standardize(quietly(job), { x: overall.z, centers: centroids.values, groups });
  overall.z.dispose();
  const errors = overall.errors.map((error, j) => error * overall.factors[j] + roundingError(Math.sqrt(rows)));
  const within = await standardizeColumns(job, residuals, errors);

  const svd = await thinSvd(job, within.z, freedom);
  const shrinkage = given ?? (await ledoitWolf(job, within.z, svd.squares));
  const solved = await solveShrunk(job, svd, rows, shrinkage, scaleColumns(centroids, within.factors));
  const centers = rowsOf(centroids.values, columns);
  // The pooled covariance has the divisor rows - classes.
  const weights = rowsOf(solved, columns).map((row, code) =>
    row.map((value, j) =>
      within.factors[j] > 0 ? (value * within.factors[j] * freedom) / rows : centers[code][j] / LEAST_VARIANCE_WITHIN,
    ),
  );
  const deciding = overall.factors.findIndex((factor, j) => factor > 0 && within.factors[j] === 0);
  if (deciding >= 0) {
    job.note(
      `Feature ${deciding + 1} of ${columns} differs between classes but not within any, so LDA lets it decide with certainty. If it only restates the label, leave it out.`,
    );
  }
  return {
    kind: "lda",
    classes: coded.classes,
    means: Array.from(overall.means),
    coefficients: weights.map((row) => Array.from(row, (value, j) => value * overall.factors[j] || 0)),
    intercepts: weights.map((row, code) => Math.log(counts[code] / rows) - dot(row, centers[code]) / 2),
    shrinkage,
    missing,
  };
}

/** Products with the classes' indicators, so many rows at a time that those stay small. */
async function classMeans(
  job: Job,
  z: HostMatrix,
  { classes, codes }: Coded<Label>,
): Promise<{ centroids: Matrix; counts: number[] }> {
  const counts = classes.map(() => 0);
  for (const code of codes) counts[code]++;
  const centroids = matrix(classes.length, z.columns);
  for (let from = 0; from < z.rows; from += INDICATOR_ROWS) {
    const part = z.slice(from, Math.min(z.rows, from + INDICATOR_ROWS));
    const shares = matrix(classes.length, part.rows);
    for (let i = 0; i < part.rows; i++) shares.values[codes[from + i] * part.rows + i] = 1 / counts[codes[from + i]];
    addMultiple(centroids.values, (await multiply(job, shares, job.own(part))).values, 1);
    part.dispose();
  }
  return { centroids, counts };
}

/** Ledoit and Wolf (2004): the sampling variance of the correlation matrix over its squared distance from the identity. */
async function ledoitWolf(job: Job, z: HostMatrix, squares: Float64Array): Promise<number> {
  const { rows, columns } = z;
  const { meanX, xx } = await moments(quietly(job), { x: z, axis: "rows" });
  const squaredNorm = dot(squares, squares) / rows ** 2;
  const fourthPowers = total(xx.map((spread, i) => (spread + columns * meanX[i] ** 2) ** 2));
  const variance = (fourthPowers / rows - squaredNorm) / rows;
  const distance = squaredNorm - total(squares) / rows;
  return distance > variance ? Math.max(MIN_SHRINKAGE, variance / distance) : 1;
}

/** Solves `((1 - s) Z'Z / rows + s I) w = target` for each target. Without shrinkage, repeated features are passed over. */
async function solveShrunk(job: Job, svd: Svd, rows: number, s: number, targets: Matrix): Promise<Float64Array> {
  const { values, columns } = targets;
  const loads = await svd.alongRight(targets);
  const inverses = svd.squares.map((square) => 1 / (((1 - s) * square) / rows + s));
  const { values: solved } = await svd.fromRight(scaleColumns(loads, inverses));
  if (inverses.length === columns) return solved;
  const inNullSpace = (await svd.fromRight(loads)).values.map((part, at) => values[at] - part);
  if (s > 0) return solved.map((value, at) => value + inNullSpace[at] / s);
  const [rest, whole] = [inNullSpace, values].map((part) => rowsOf(part, columns).map((row) => dot(row, row)));
  if (rest.every((squares, code) => squares <= 1e-8 * Math.max(1, whole[code]))) return solved;
  const problem = `the classes differ in a direction in which no class varies (${columns} features, ${rows} rows); give LDA a shrinkage above 0, or leave it out`;
  throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
}
