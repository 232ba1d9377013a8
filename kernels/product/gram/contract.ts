import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface GramInput<Matrix = Tensor2D> {
  /** `[n, m]` */
  x: Matrix;
}

export interface Gram {
  /** `x' x`: `[m, m]`, row-major and exactly symmetric. */
  products: Float64Array;
  /** The sum of each column. */
  sums: Float64Array;
}

const STRIP = 32;

/** Completes a symmetric matrix from its lower triangle. */
export function mirrorLowerTriangle(matrix: Float64Array, size: number): void {
  // In strips, so that the column that is read stays in the cache.
  for (let top = 0; top < size; top += STRIP) {
    const end = Math.min(size, top + STRIP);
    for (let k = 0; k < end; k++) {
      for (let j = Math.max(top, k + 1); j < end; j++) matrix[k * size + j] = matrix[j * size + k];
    }
  }
}
