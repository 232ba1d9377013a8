import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface TakeRowsInput {
  x: Tensor2D;
  /** At least one, in any order, repeats allowed. */
  rows: Int32Array;
}
