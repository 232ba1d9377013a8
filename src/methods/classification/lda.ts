import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { filterSpectrum, principalAxes, type Spectrum } from "../../linalg/least-squares.js";
import { fromRows, type Matrix } from "../../linalg/matrix.js";
import { dot, rowsOf } from "../../linalg/vectors.js";
import type { Estimator } from "../../estimator/estimator.js";
import type { FeatureMatrix, MissingFeatureRule } from "../../estimator/features.js";
import { type Coded, encodeLabels, type Label, likeliest } from "../../estimator/labels.js";
import {
  centreColumns,
  type LdaModel,
  linearPredictor,
  MISSING_FEATURES,
  scaleColumns,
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
  const discriminants = await inParts(job, [...intercepts.keys()], (code) =>
    linearPredictor(job, z, { means, coefficients: coefficients[code], intercept: intercepts[code] }),
  );
  const probabilities: number[][] = [];
  await inBlocks(quietly(job), z.rows, 32 * intercepts.length, (from, to) => {
    for (let row = from; row < to; row++) probabilities.push(softmax(discriminants.map((values) => values[row])));
  });
  return probabilities;
}

function softmax(scores: number[]): number[] {
  const most = scores.reduce((largest, score) => Math.max(largest, score));
  const weights = scores.map((score) => Math.exp(score - most));
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** An estimated shrinkage is at least this, so that the covariance can always be inverted. */
const MIN_SHRINKAGE = 1e-8;

/** Linear discriminant analysis with the pooled covariance shrunk towards its diagonal (Friedman, 1989). */
async function trainLda(
  job: Job,
  z: FeatureMatrix,
  labels: readonly Label[],
  { shrinkage, missing }: CheckedParameters,
): Promise<LdaModel> {
  const means = await centreColumns(job, z);
  const coded = encodeLabels(labels);
  const freedom = z.rows - coded.classes.length;
  if (freedom < 1) {
    const problem = `LDA needs more rows than classes, got ${z.rows} rows of ${coded.classes.length} classes`;
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  // Scaling by the total spread first gives a feature that is constant within classes a scale too.
  const total = await scaleColumns(job, z);
  const { centroids, counts } = await centreOnClasses(job, z, coded);
  const within = await scaleColumns(job, z);
  const spectrum = await principalAxes(job, z);
  const chosen = shrinkage ?? ledoitWolf(z, spectrum.values);
  const targets = centroids.map((centroid) => centroid.map((value, j) => value / within[j]));
  const solved = await solveShrunk(job, spectrum, z.rows, chosen, fromRows(targets));
  // The pooled covariance has the divisor rows - classes.
  const weights = rowsOf(solved, z.columns).map((row) => row.map((value) => (value * freedom) / z.rows));
  const coefficients = weights.map((row) => Array.from(row, (value, j) => value / (total[j] * within[j])));
  const intercepts = weights.map((row, code) => Math.log(counts[code] / z.rows) - dot(row, targets[code]) / 2);
  return { kind: "lda", classes: coded.classes, means, coefficients, intercepts, shrinkage: chosen, missing };
}

/** Subtracts from each row the mean of its class. */
async function centreOnClasses(
  job: Job,
  { values, rows, columns }: Matrix,
  { classes, codes }: Coded<Label>,
): Promise<{ centroids: Float64Array[]; counts: number[] }> {
  const centroids = classes.map(() => new Float64Array(columns));
  const counts = classes.map(() => 0);
  await inBlocks(quietly(job), rows, 4 * columns, (from, to) => {
    for (let row = from; row < to; row++) {
      const [mean, count] = [centroids[codes[row]], ++counts[codes[row]]];
      for (let j = 0; j < columns; j++) mean[j] += (values[row * columns + j] - mean[j]) / count;
    }
  });
  await inBlocks(quietly(job), rows, 4 * columns, (from, to) => {
    for (let row = from; row < to; row++) {
      for (let j = 0; j < columns; j++) values[row * columns + j] -= centroids[codes[row]][j];
    }
  });
  return { centroids, counts };
}

/** Ledoit and Wolf (2004): the sampling variance of the correlation matrix over its squared distance from the identity. */
function ledoitWolf({ values, rows, columns }: Matrix, eigenvalues: readonly number[]): number {
  const squaredNorm = eigenvalues.reduce((sum, value) => sum + (value / rows) ** 2, 0);
  const trace = eigenvalues.reduce((sum, value) => sum + value / rows, 0);
  const fourthPowers = rowsOf(values, columns).reduce((sum, row) => sum + dot(row, row) ** 2, 0);
  const variance = (fourthPowers / rows - squaredNorm) / rows;
  const distance = squaredNorm - trace;
  return distance > variance ? Math.max(MIN_SHRINKAGE, variance / distance) : 1;
}

/** Solves `((1 - s) Z'Z / rows + s I) w = target` for each target. Without shrinkage, repeated features are passed over. */
async function solveShrunk(
  job: Job,
  spectrum: Spectrum,
  rows: number,
  s: number,
  targets: Matrix,
): Promise<Float64Array> {
  const { values: solved } = await filterSpectrum(
    job,
    spectrum,
    targets,
    (value) => 1 / (((1 - s) * value) / rows + s),
  );
  const { values, columns } = targets;
  if (spectrum.values.length === columns) return solved;
  const inNullSpace = (await filterSpectrum(job, spectrum, targets, () => 1)).values.map(
    (part, at) => values[at] - part,
  );
  if (s > 0) return solved.map((value, at) => value + inNullSpace[at] / s);
  const [rest, whole] = [inNullSpace, values].map((part) => rowsOf(part, columns).map((row) => dot(row, row)));
  if (rest.every((squares, code) => squares <= 1e-8 * Math.max(1, whole[code]))) return solved;
  const problem = `the classes differ in a direction in which no class varies (${columns} features, ${rows} rows); give LDA a shrinkage above 0, or leave it out`;
  throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
}
