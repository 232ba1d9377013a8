import type { KernelContext } from "../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";

/** Variance below this share of the largest is rounding error. */
const NEGLIGIBLE = 1e-13;
/** What a valid covariance may miss by, as a share of the largest variance. */
const SLACK = 1e-6;
const MOST_BYTES = 2 ** 30;

/**
 * Pivoted Cholesky: columns whose outer products add up to the matrix `entry(i, j)`. It asks only for the columns that
 * it needs, so a smooth covariance on a fine grid stays cheap.
 */
export async function factorCovariance(
  context: KernelContext,
  size: number,
  entry: (i: number, j: number) => number,
): Promise<Float64Array[]> {
  const left = Float64Array.from({ length: size }, (_, i) => entry(i, i));
  const largest = left.reduce((most, variance) => Math.max(most, variance), 0);
  const columns: Float64Array[] = [];
  for (;;) {
    const pivot = left.reduce((best, variance, i) => (variance > left[best] ? i : best), 0);
    if (!(left[pivot] > NEGLIGIBLE * largest)) return columns;
    if (8 * size * columns.length > MOST_BYTES) {
      const problem = `factoring this covariance on ${size} points takes over ${formatBytes(MOST_BYTES)}`;
      throw new TensorFdaError("TOO_LARGE", context.caller, `${problem}; use fewer points or a smoother covariance`);
    }
    const column = left.map((_, i) => entry(i, pivot));
    for (const earlier of columns) {
      const weight = earlier[pivot];
      for (let i = 0; i < size; i++) column[i] -= weight * earlier[i];
    }
    const root = Math.sqrt(left[pivot]);
    for (let i = 0; i < size; i++) left[i] -= (column[i] /= root) ** 2;
    left[pivot] = 0;
    columns.push(column);
    await context.checkpoint();
  }
}

/** Two indices at which the factor misses the matrix, which is then no covariance. Looks at neighbours and mirror images. */
export function findMismatch(
  columns: readonly Float64Array[],
  size: number,
  entry: (i: number, j: number) => number,
): [number, number] | undefined {
  let largest = 0;
  for (let i = 0; i < size; i++) largest = Math.max(largest, entry(i, i));
  for (let i = 0; i < size; i++) {
    for (const j of [i, Math.max(0, i - 1), Math.min(size - 1, i + 1), size - 1 - i]) {
      const factored = columns.reduce((sum, column) => sum + column[i] * column[j], 0);
      if (Math.abs(factored - entry(i, j)) > SLACK * largest) return [i, j];
    }
  }
  return undefined;
}
