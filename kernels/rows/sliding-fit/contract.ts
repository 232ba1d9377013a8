import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { ObservedRows } from "../observed/contract.js";

/** Orthonormal bases for a row's outermost windows. A row shorter than the window is one window. */
export interface EndBases {
  terms: number;
  /** Matrices of `terms` rows, each as long as the window that it serves, one after another. */
  bases: Float64Array;
  /** Where each row's matrix starts. */
  starts: Int32Array;
}

export interface SlidingFitInput<Matrix = Tensor2D> extends ObservedRows<Matrix> {
  /** The filter: an odd number of weights, centred on the output. With `ends`, it must keep a constant. */
  weights: Float64Array;
  /** Where the filter overhangs, the outermost window is projected on its basis. `null` pads with zeros instead. */
  ends: EndBases | null;
}
