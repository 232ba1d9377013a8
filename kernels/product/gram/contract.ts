import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface GramInput {
  /** `[n, m]` */
  x: Tensor2D;
}

export interface Gram {
  /** `x' x`: `[m, m]`, row-major and exactly symmetric. */
  products: Float64Array;
  /** The sum of each column. */
  sums: Float64Array;
}

/** Completes a symmetric matrix from its lower triangle. */
export function mirrorLowerTriangle(matrix: Float64Array, size: number): void {
  for (let j = 0; j < size; j++) for (let k = 0; k < j; k++) matrix[k * size + j] = matrix[j * size + k];
}
