import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { dot } from "../../linalg/vectors.js";
import { type Coded, encodeLabels, type Label } from "../../estimator/labels.js";
import type { Table } from "../../table/table.js";
import type { FeatureMatrix } from "../../estimator/features.js";
import { centredFeatures, type LdaModel, type MissingFeatureRule, scaleColumns } from "../regression/linear-model.js";
import { combine, principalAxes, type PrincipalAxes } from "../regression/principal-axes.js";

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

/** An estimated shrinkage is at least this, so that the covariance can always be inverted. */
const LEAST_SHRINKAGE = 1e-8;

export async function trainLda(
  job: Job,
  data: Table,
  labels: readonly Label[],
  { shrinkage, missing = "error" }: LdaParameters,
): Promise<LdaModel> {
  const z = await centredFeatures(job, data, missing);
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
  const [coefficients, intercepts]: [number[][], number[]] = [[], []];
  for (const [code, raw] of centroids.entries()) {
    const centroid = raw.map((value, j) => value / within[j]);
    const solved = await solveShrunk(job, spectrum, z.rows, chosen, centroid);
    // The pooled covariance has the divisor rows - classes.
    const weights = solved.map((value) => (value * freedom) / z.rows);
    coefficients.push(Array.from(weights, (value, j) => value / (total[j] * within[j])));
    intercepts.push(Math.log(counts[code] / z.rows) - dot(weights, centroid) / 2);
  }
  return { kind: "lda", classes: coded.classes, means: z.means, coefficients, intercepts, shrinkage: chosen, missing };
}

/** Subtracts from each row the mean of its class. */
async function centreOnClasses(
  job: Job,
  { values, rows, columns }: FeatureMatrix,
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

/** The sampling variance of the correlation matrix over its squared distance from the identity. */
function ledoitWolf({ values, rows, columns }: FeatureMatrix, eigenvalues: readonly number[]): number {
  const squaredNorm = eigenvalues.reduce((sum, value) => sum + (value / rows) ** 2, 0);
  const trace = eigenvalues.reduce((sum, value) => sum + value / rows, 0);
  let fourthPowers = 0;
  for (let at = 0; at < values.length; at += columns) {
    const row = values.subarray(at, at + columns);
    fourthPowers += dot(row, row) ** 2;
  }
  const variance = (fourthPowers / rows - squaredNorm) / rows;
  const distance = squaredNorm - trace;
  return distance > variance ? Math.max(LEAST_SHRINKAGE, variance / distance) : 1;
}

/** Solves `((1 - s) Z'Z / rows + s I) w = target`. Without shrinkage, features that repeat others are passed over. */
async function solveShrunk(
  job: Job,
  { values, axes }: PrincipalAxes,
  rows: number,
  s: number,
  target: Float64Array,
): Promise<Float64Array> {
  const loads = axes.map((axis) => dot(axis, target));
  const solved = await combine(job, axes, (_, r) => loads[r] / (((1 - s) * values[r]) / rows + s), target.length);
  if (axes.length === target.length) return solved;
  const rest = (await combine(job, axes, (_, r) => loads[r], target.length)).map((value, j) => target[j] - value);
  if (s > 0) return solved.map((value, j) => value + rest[j] / s);
  if (dot(rest, rest) <= 1e-8 * Math.max(1, dot(target, target))) return solved;
  const problem = `the classes differ in a direction in which no class varies (${target.length} features, ${rows} rows); give LDA a shrinkage above 0, or leave it out`;
  throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
}
