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
