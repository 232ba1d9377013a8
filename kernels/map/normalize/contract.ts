import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { HostMatrix } from "../../runtime/host-matrix.js";

export interface NormalizeInput {
  x: HostMatrix;
  /** Whether there is a shift and a factor for each row or for each column. */
  by: "row" | "column";
  shifts: Float64Array;
  factors: Float64Array;
}

export interface Normalized {
  values: Tensor2D;
  /** The largest magnitude in each row. */
  sizes: Float32Array;
}
