import { bandRow } from "../../../../kernels/solve/band-matrix.js";
import type { Job } from "../../../core/job.js";
import { type Matrix, matrix } from "../../../linalg/matrix.js";
import { minimizeOn } from "../../../linalg/minimize.js";
import { multiply } from "../../../linalg/products.js";
import { dot } from "../../../linalg/vectors.js";
import type { CurveSums } from "./covariance.js";
import type { Observations } from "./observations.js";

/** What the Gaussian likelihood of some curves depends on, once their covariance is fixed apart from the noise. */
export interface Evidence {
  /** For each direction of each curve: the variance of the signal along it, and the square of the curve's part there. */
  variances: number[];
  squares: number[];
  /** The remaining directions, which hold noise alone. */
  remainingCount: number;
  remainingSquares: number;
}

/** `factors` are rows of spline coefficients whose outer products add up to the covariance. */
export async function evidenceOf(
  job: Job,
  data: Observations,
  rows: readonly number[],
  sums: CurveSums,
  factors: Matrix,
): Promise<Evidence> {
  const { rows: rank, columns: k } = factors;
  const evidence: Evidence = { variances: [], squares: [], remainingCount: 0, remainingSquares: 0 };
  const loads = (await multiply(job, matrix(rows.length, k, sums.loads), factors, { transposeB: true })).values;
  const inner = (await multiply(job, matrix(rows.length, 4 * k, sums.squares), bandProducts(factors))).values;
  rows.forEach((row, i) => {
    const values = data.values.subarray(data.starts[row], data.starts[row + 1]);
    evidence.remainingCount += values.length;
    evidence.remainingSquares += dot(values, values);
    diagonalize(
      inner.subarray(i * rank * rank, (i + 1) * rank * rank),
      loads.subarray(i * rank, (i + 1) * rank),
      (variance, load) => {
        if (!(variance > 1e-10)) return;
        evidence.variances.push(variance);
        evidence.squares.push(load ** 2 / variance);
        evidence.remainingCount--;
        evidence.remainingSquares -= load ** 2 / variance;
      },
    );
  });
  return evidence;
}

/** Turns a band `G` of width 4 into `F G F'`, as a product. */
function bandProducts({ values, rows: rank, columns: k }: Matrix): Matrix {
  const products = matrix(4 * k, rank * rank);
  for (let a = 0; a < k; a++) {
    for (let b = Math.max(0, a - 3); b <= a; b++) {
      for (let at = 0; at < rank * rank; at++) {
        const [r, s] = [Math.floor(at / rank) * k, (at % rank) * k];
        products.values[(bandRow(a, 4) + b) * rank * rank + at] =
          values[r + a] * values[s + b] + (a > b ? values[r + b] * values[s + a] : 0);
      }
    }
  }
  return products;
}

/** Jacobi's rotations, in place, for a matrix too small to be worth a kernel. Visits each eigenvalue with the load on it. */
function diagonalize(a: Float64Array, loads: Float64Array, visit: (eigenvalue: number, load: number) => void): void {
  const size = loads.length;
  for (let sweep = 0, isDiagonal = false; sweep < 20 && !isDiagonal; sweep++) {
    isDiagonal = true;
    for (let p = 0; p < size; p++) {
      for (let q = p + 1; q < size; q++) {
        if (Math.abs(a[p * size + q]) <= 1e-13 + 1e-6 * Math.sqrt(Math.abs(a[p * size + p] * a[q * size + q])))
          continue;
        isDiagonal = false;
        const cotangent = (a[q * size + q] - a[p * size + p]) / (2 * a[p * size + q]);
        const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(cotangent * cotangent + 1));
        const cosine = 1 / Math.sqrt(tangent * tangent + 1);
        for (let r = 0; r < size; r++) turn(a, r * size + p, r * size + q, cosine, tangent * cosine);
        for (let r = 0; r < size; r++) turn(a, p * size + r, q * size + r, cosine, tangent * cosine);
        turn(loads, p, q, cosine, tangent * cosine);
      }
    }
  }
  loads.forEach((load, p) => visit(a[p * size + p], load));
}

function turn(values: Float64Array, p: number, q: number, cosine: number, sine: number): void {
  const first = values[p];
  values[p] = cosine * first - sine * values[q];
  values[q] = sine * first + cosine * values[q];
}

/** The noise variance of the greatest likelihood, and minus twice the logarithm of that. */
export function likeliestNoise(parts: readonly Evidence[]): { noise: number; deviance: number } {
  const devianceAt = (logNoise: number): number => {
    const noise = Math.exp(logNoise);
    let sum = 0;
    for (const { variances, squares, remainingCount, remainingSquares } of parts) {
      sum += remainingCount * logNoise + Math.max(0, remainingSquares) / noise;
      for (let at = 0; at < variances.length; at++)
        sum += Math.log(variances[at] + noise) + squares[at] / (variances[at] + noise);
    }
    return sum;
  };
  const { point, value } = minimizeOn(devianceAt, Math.log(1e-12), Math.log(2), 1e-3);
  return { noise: Math.exp(point), deviance: value };
}
