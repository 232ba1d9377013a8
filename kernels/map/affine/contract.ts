import type { Tensor2D } from "@tensorflow/tfjs-core";

/** An absent scale or mask is all ones, an absent shift all zeros. */
export interface AffineInput {
  x: Tensor2D;
  mask?: Tensor2D | null;
  rowScale?: Float32Array;
  rowShift?: Float32Array;
  columnShift?: Float32Array;
  columnScale?: Float32Array;
}
