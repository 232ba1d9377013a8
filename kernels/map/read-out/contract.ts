import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { HostValues } from "../../runtime/host-matrix.js";

export interface ReadOutInput {
  x: Tensor2D;
  /** One a row. */
  offset: Float64Array;
  scale: Float64Array;
  /** `[n, m]`: 0 where the result is NaN. */
  observed?: Uint8Array;
  /** Receives the result, in its own precision. */
  into: HostValues;
}
