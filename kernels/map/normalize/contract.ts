import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelMatrix } from "../../runtime/precision.js";

export interface NormalizeInput {
  /** Exact values of either precision, NaN in gaps. */
  x: KernelMatrix;
  /** Whether there is a shift and a factor for each row or for each column. Neither array may change afterwards. */
  by: "row" | "column";
  shifts: Float64Array;
  factors: Float64Array;
  /** Lets `sizes` be empty, which spares a GPU a read. */
  withoutSizes?: boolean;
}

export interface Normalized {
  values: Tensor2D;
  /** The largest magnitude in each row. */
  sizes: Float32Array;
}
