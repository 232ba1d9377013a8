import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { GriddedRows } from "../observed/contract.js";

export interface SlopesInput<Matrix = Tensor2D> extends GriddedRows<Matrix> {
  /** Slopes are the rise over this length of the grid. */
  unit: number;
  /** How many times to differentiate. Default 1. */
  order?: number;
}
