import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { PenaltySearch, RowFits } from "../penalty-search.js";

export interface ShrinkRowsInput {
  /** `[n, m]` */
  x: Tensor2D;
  /** `[n, k]`: the coordinates of `x` along `k` orthonormal directions. */
  z: Tensor2D;
  /** `[n, m]`: the part of `x` that they span. Subtracting it keeps a small residual, which squared lengths would lose. */
  projected: Tensor2D;
  /** `[k]`: the penalty of a unit step in each direction. */
  roughness: Float32Array;
  search: PenaltySearch;
}

export interface ShrunkRows extends RowFits {
  /** `[n, k]`: `z / (1 + penalty * roughness)` */
  shrunk: Tensor2D;
}
