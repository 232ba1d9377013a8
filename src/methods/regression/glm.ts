// Penalised least squares and logistic regression on a few well-conditioned columns.
import { factorBand, solveBand } from "../../../kernels/solve/band-matrix.js";
import type { Job } from "../../core/job.js";
import { cholesky, symmetricMatrix } from "../../linalg/cholesky.js";
import { diagonalOf } from "../../linalg/eigenpairs.js";
import { type Matrix, matrix, scaleColumns, squareBlock } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { addMultiple, dot, rowsOf, total } from "../../linalg/vectors.js";

/** Each row of `columns` is a column of the design, over the curves. */
export interface GlmProblem {
  columns: Matrix;
  /** For least squares `[1, n]`. For classes `[classes - 1, n]`: indicators of all but the first. */
  targets: Matrix;
  isLogistic: boolean;
}

export interface GlmFit {
  /** `[targets, columns]` */
  coefficients: Matrix;
  /** Of all coefficients, row after row: the Bayesian one, where there is a penalty (Wahba, 1983). */
  covariance: Matrix;
  /** `[targets, n]`, on the scale of the linear predictor. */
  fitted: Matrix;
  /** The same without each curve itself: exact for least squares, and after one Newton step for classes. */
  leaveOneOut: Matrix;
  /** The sum of squared errors of `leaveOneOut`, or its deviance. */
  loss: number;
  /** The effective number of coefficients. */
  edf: number;
  /** Whether the likelihood had a maximum. */
  converged: boolean;
}

const MOST_STEPS = 30;

/** Minimises the sum of squares, or the deviance, plus each squared coefficient times its entry of `penalties`. */
export async function fitGlm(job: Job, problem: GlmProblem, penalties: Float64Array, start?: Matrix): Promise<GlmFit> {
  const { columns, targets, isLogistic } = problem;
  const [count, p] = [targets.rows, columns.rows];
  const prior = priorOf(penalties, count, isLogistic);
  const objective = (coefficients: Float64Array, fitted: Matrix): number =>
    lossOf(problem, fitted) + dot(coefficients, times(prior, coefficients));
  let coefficients = start ?? matrix(count, p);
  let fitted = await multiply(job, coefficients, columns);
  for (let step = 0; ; step++) {
    const means = isLogistic ? probabilitiesOf(fitted) : fitted;
    const residuals = { ...targets, values: targets.values.map((value, at) => value - means.values[at]) };
    const inverse = await inverseCurvature(job, problem, means, prior);
    const gradient = (await multiply(job, residuals, columns, { transposeB: true })).values;
    addMultiple(gradient, times(prior, coefficients.values), -1);
    const change = times(inverse, gradient);
    const before = objective(coefficients.values, fitted);
    const previous = { coefficients, fitted };
    for (let share = 1; share > 1e-6; share /= 2) {
      coefficients = matrix(
        count,
        p,
        previous.coefficients.values.map((value, at) => value + share * change[at]),
      );
      fitted = await multiply(job, coefficients, columns);
      if (!isLogistic || objective(coefficients.values, fitted) <= before + 1e-10) break;
    }
    const converged =
      !isLogistic || fitted.values.every((value, at) => Math.abs(value - previous.fitted.values[at]) < 1e-6);
    await job.checkpoint();
    if (converged || step === MOST_STEPS)
      return { coefficients, fitted, converged, ...(await diagnose(job, problem, fitted, inverse)) };
  }
}

function times({ values, columns }: Matrix, vector: Float64Array): Float64Array {
  return Float64Array.from(rowsOf(values, columns), (row) => dot(row, vector));
}

/** Among classes the penalty is on their differences from their mean, so that it does not matter which comes first. */
function priorOf(penalties: Float64Array, count: number, isLogistic: boolean): Matrix {
  const p = penalties.length;
  const prior = matrix(count * p, count * p);
  for (let k = 0; k < count; k++) {
    for (let l = 0; l < count; l++) {
      const factor = isLogistic ? 2 * (Number(k === l) - 1 / (count + 1)) : 1;
      penalties.forEach((penalty, a) => (prior.values[(k * p + a) * count * p + l * p + a] = factor * penalty));
    }
  }
  return prior;
}

/** Of all classes but the first, from their logits against it. */
function probabilitiesOf({ values, rows, columns: n }: Matrix): Matrix {
  const shares = matrix(rows, n);
  for (let i = 0; i < n; i++) {
    const own = softmax(Array.from({ length: rows }, (_, k) => values[k * n + i]));
    for (let k = 0; k < rows; k++) shares.values[k * n + i] = own[k + 1];
  }
  return shares;
}

/** Every class's probability, from the logits of the later ones against the first. */
export function softmax(logits: readonly number[]): number[] {
  const largest = Math.max(0, ...logits);
  const odds = [0, ...logits].map((logit) => Math.exp(logit - largest));
  const sum = total(odds);
  return odds.map((value) => value / sum);
}

function lossOf({ targets, isLogistic }: GlmProblem, { values, rows, columns: n }: Matrix): number {
  if (!isLogistic) return total(values.map((value, i) => (value - targets.values[i]) ** 2));
  let deviance = 0;
  for (let i = 0; i < n; i++) {
    const logits = Array.from({ length: rows }, (_, k) => values[k * n + i]);
    const own = 1 + logits.findIndex((_, k) => targets.values[k * n + i] === 1);
    deviance -= 2 * Math.log(Math.max(softmax(logits)[own], Number.MIN_VALUE));
  }
  return deviance;
}

/** The covariance of the indicators of classes `k` and `l`, for each curve. */
function varianceOf({ values, columns: n }: Matrix, k: number, l: number): Float64Array {
  return new Float64Array(n).map((_, i) => values[k * n + i] * (Number(k === l) - values[l * n + i]));
}

async function inverseCurvature(
  job: Job,
  { columns, isLogistic }: GlmProblem,
  means: Matrix,
  prior: Matrix,
): Promise<Matrix> {
  const [p, size] = [columns.rows, prior.rows];
  const curvature = prior.values.slice();
  for (let k = 0; k < means.rows; k++) {
    for (let l = 0; l <= k; l++) {
      const weighted = isLogistic ? scaleColumns(columns, varianceOf(means, k, l)) : columns;
      const block = await multiply(job, weighted, columns, { transposeB: true });
      rowsOf(block.values, p).forEach((row, a) => addMultiple(curvature.subarray((k * p + a) * size + l * p), row, 1));
    }
  }
  // On a unit diagonal, the floor of a pivot means the same for every column.
  const units = diagonalOf(matrix(size, size, curvature)).map((entry) => 1 / Math.sqrt(entry || 1));
  const factor = await cholesky(
    job,
    symmetricMatrix(size, (i, j) => curvature[i * size + j] * units[i] * units[j]),
    1e-14,
  );
  const inverse = matrix(size, size);
  rowsOf(inverse.values, size).forEach((row, i) => {
    row[i] = units[i];
    solveBand(factor, row).forEach((entry, j) => (row[j] = entry * units[j]));
  });
  return inverse;
}

type Diagnosis = Pick<GlmFit, "covariance" | "leaveOneOut" | "loss" | "edf">;

async function diagnose(job: Job, problem: GlmProblem, fitted: Matrix, inverse: Matrix): Promise<Diagnosis> {
  const { columns, targets, isLogistic } = problem;
  const [count, p, n] = [targets.rows, columns.rows, columns.columns];
  // Entry (k, l) has, for each curve, the covariance of its linear predictors for classes k and l.
  const leverages: Float64Array[] = [];
  for (let k = 0; k < count; k++) {
    for (let l = 0; l < count; l++) {
      const block = squareBlock(inverse, p, k, l);
      const solved = (await multiply(job, block, columns)).values;
      const sums = new Float64Array(n);
      for (let at = 0; at < p * n; at += n)
        for (let i = 0; i < n; i++) sums[i] += solved[at + i] * columns.values[at + i];
      leverages.push(sums);
    }
  }
  if (isLogistic) {
    const { leaveOneOut, edf } = newtonWithout(targets, fitted, leverages);
    return { covariance: inverse, leaveOneOut, edf, loss: lossOf(problem, leaveOneOut) };
  }
  const [hat] = leverages;
  const edf = total(hat);
  const values = targets.values.map((y, i) => (1 - hat[i] > 1e-10 ? y - (y - fitted.values[i]) / (1 - hat[i]) : NaN));
  const variance = n - edf > 1e-6 ? lossOf(problem, fitted) / (n - edf) : NaN;
  const covariance = { ...inverse, values: inverse.values.map((entry) => entry * variance) };
  const loss = total(values.map((value, i) => (value - targets.values[i]) ** 2 || 0));
  return { covariance, leaveOneOut: matrix(1, n, values), edf, loss };
}

/** One Newton step without each curve (Rahnama Rad and Maleki, 2020): it moves by `H (H - H W H)^-1 H (p - y)`. */
function newtonWithout(
  targets: Matrix,
  fitted: Matrix,
  leverages: Float64Array[],
): Pick<GlmFit, "leaveOneOut" | "edf"> {
  const { rows: count, columns: n } = targets;
  const means = probabilitiesOf(fitted).values;
  const leaveOneOut = matrix(count, n, fitted.values.slice());
  const classes = new Float64Array(count);
  let edf = 0;
  for (let i = 0; i < n; i++) {
    const shares = classes.map((_, k) => means[k * n + i]);
    const hat = Array.from(classes, (_, k) => classes.map((_, l) => leverages[k * count + l][i]));
    const weighted = hat.map((row) => row.map((entry, l) => shares[l] * (entry - dot(row, shares))));
    edf += total(weighted.map((row, k) => row[k]));
    const system = symmetricMatrix(count, (k, l) => hat[k][l] - dot(weighted[k], hat[l]));
    factorBand(system, 1e-12 * hat[0][0]);
    const misses = shares.map((share, k) => share - targets.values[k * n + i]);
    const solved = solveBand(
      system,
      classes.map((_, k) => dot(hat[k], misses)),
    );
    hat.forEach((row, k) => (leaveOneOut.values[k * n + i] += dot(row, solved)));
  }
  return { leaveOneOut, edf };
}
