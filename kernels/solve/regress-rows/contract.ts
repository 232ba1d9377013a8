import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface RegressRowsInput {
  /** `[n, m]` */
  x: Tensor2D;
  mask: Tensor2D | null;
  /** `[m]`, subtracted from every row. */
  center: Float64Array;
  /** `[m, r]` */
  design: Float64Array;
  /** Added to the diagonal of each row's normal equations. Positive. */
  ridge: number;
  /** `[r]`: if given, a row takes the ridge only if, without it, its inverse's diagonal would pass one of these. */
  limits?: Float64Array;
  withMoments?: boolean;
}

export interface RegressedRows {
  /** `[n, r]` */
  coefficients: Tensor2D;
  /** `[n, r (r + 1) / 2]`: the lower triangle, row by row, of their outer product plus `ridge` times the inverse. */
  moments: Tensor2D | null;
}
