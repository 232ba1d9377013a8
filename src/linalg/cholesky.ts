import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";
import { type BandMatrix, bandMatrix, bandRow, factorBand } from "../../kernels/solve/band-matrix.js";
import { factorDense } from "../../kernels/solve/triangular/index.js";
import { addMultiple } from "./vectors.js";

// The band factorisation and its solves are shared with the kernels. A dense matrix is a band of full width.
export * from "../../kernels/solve/band-matrix.js";

/** A dense symmetric matrix, ready to be factored. `entry` is asked for `j <= i`. */
export function symmetricMatrix(size: number, entry: (i: number, j: number) => number): BandMatrix {
  const dense = bandMatrix(size, size);
  for (let i = 0; i < size; i++) for (let j = 0; j <= i; j++) dense.entries[bandRow(i, size) + j] = entry(i, j);
  return dense;
}

const WORTH_A_KERNEL = 64;

/** `factorBand` for a matrix of any size: it can be aborted. Overwrites `a` with its factor. */
export async function cholesky(
  context: KernelContext,
  a: BandMatrix,
  minPivot = Number.MIN_VALUE,
): Promise<BandMatrix> {
  if (a.width >= a.size && a.size >= WORTH_A_KERNEL) {
    a.entries.set(await factorDense(quietly(context), { matrix: a, floor: minPivot }));
  } else await inBlocks(quietly(context), a.size, a.width ** 2, (from, to) => factorBand(a, minPivot, from, to));
  return a;
}

/** A pivot below this share of the largest is rounding error. */
const RANK_TOLERANCE = 1e-13;
const MAX_BYTES = 2 ** 30;

/**
 * Columns whose outer products add up to the semi-definite matrix `entry(i, j)`, as many as its rank (Harbrecht, Peters
 * and Schneider, 2012). It reads no other column, so a smooth covariance on a fine grid stays cheap.
 */
export async function pivotedCholesky(
  context: KernelContext,
  size: number,
  entry: (i: number, j: number) => number,
): Promise<Float64Array[]> {
  const residual = Float64Array.from({ length: size }, (_, i) => entry(i, i));
  const largest = residual.reduce((most, variance) => Math.max(most, variance), 0);
  const columns: Float64Array[] = [];
  for (;;) {
    const pivot = residual.reduce((best, variance, i) => (variance > residual[best] ? i : best), 0);
    if (!(residual[pivot] > RANK_TOLERANCE * largest)) return columns;
    if (8 * size * columns.length > MAX_BYTES) {
      const problem = `factoring this covariance on ${size} points takes over ${formatBytes(MAX_BYTES)}`;
      throw new TensorFdaError("TOO_LARGE", context.caller, `${problem}; use fewer points or a smoother covariance`);
    }
    const column = residual.map((_, i) => entry(i, pivot));
    for (const earlier of columns) addMultiple(column, earlier, -earlier[pivot]);
    const root = Math.sqrt(residual[pivot]);
    for (let i = 0; i < size; i++) residual[i] -= (column[i] /= root) ** 2;
    residual[pivot] = 0;
    columns.push(column);
    await context.checkpoint();
  }
}
