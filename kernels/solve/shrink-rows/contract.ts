import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { PenaltySearch, RowFits } from "../penalty-search.js";

export interface ShrinkRowsInput {
  /** `[n, m]` */
  x: Tensor2D;
  /** `[k, m]`, orthonormal. */
  directions: Tensor2D;
  /** `[n, k]`: the coordinates of `x` along them. */
  z: Tensor2D;
  /** `[k]`: the penalty of a unit step in each direction. */
  roughness: Float32Array;
  search: PenaltySearch;
}

export interface ShrunkRows extends RowFits {
  /** `[n, k]`: `z / (1 + penalty * roughness)` */
  shrunk: Tensor2D;
}
