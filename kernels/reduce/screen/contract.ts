import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface ScreenInput {
  /** `[n, m]` */
  x: Tensor2D;
  /** `[n]` */
  floors: Float32Array;
  ceiling: number;
}
