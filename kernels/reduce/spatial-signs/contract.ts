import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface SpatialSignsInput {
  /** `[n, m]`, of order 1 or less. */
  x: Tensor2D;
}
