import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelMatrix } from "../../runtime/precision.js";
import { extentOf, type GriddedRows } from "../observed/contract.js";

export interface RowIntegralsInput<Matrix = Tensor2D> extends GriddedRows<Matrix> {
  /** For each row, the first and the last column to use. None is used if they cross. */
  first: Int32Array;
  last: Int32Array;
}

/** The length of grid in which integrals are counted: float32 needs its extent taken out, and float64 does not. */
export function integralUnit({ x, grid }: GriddedRows<KernelMatrix>): number {
  return "isFloat64" in x ? 1 : extentOf(grid);
}
