import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { GriddedRows } from "../observed/contract.js";
import type { InterpolationRule } from "./interpolation.js";

export interface ResampleInput<Rule = InterpolationRule, Matrix = Tensor2D> extends GriddedRows<Matrix> {
  rule: Rule;
  /** Points in any order: `width` of them for all rows, or `[n, width]`. */
  at: Float64Array;
  width: number;
}
