import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { ReductionName } from "../reductions.js";

export interface PairwiseInput {
  /** `[nx, m]` */
  x: Tensor2D;
  /** `[ny, m]`; it may be the very tensor `x`, with the same totals. */
  y: Tensor2D;
  reduction: ReductionName;
  /** The inputs that some reductions take (see reductions.ts); absent ones are 0. One level a column, one total a row. */
  exponent?: number;
  levels?: Float32Array;
  xTotals?: Float32Array;
  yTotals?: Float32Array;
}
