import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Formula } from "./formulas.js";

/** `u` and `v` are `[n, m]`, or `[1, m]` to serve every row. */
export interface ElementwiseInput {
  formula: Formula;
  u: Tensor2D;
  v: Tensor2D;
  /** `[n, m]`; the result is 0 where it is 0. */
  mask?: Tensor2D | null;
  /** `[n, COEFFICIENTS]`: each row's `a0, a1, b0, b1, c0, c1, c2, c3`. */
  coefficients: Float32Array;
}
