import type { GriddedRows } from "../observed/contract.js";
import type { InterpolationRule } from "./interpolation.js";

export interface ResampleInput<Rule = InterpolationRule> extends GriddedRows {
  rule: Rule;
  /** Points in any order: `width` of them for all rows, or `[n, width]`. */
  at: Float64Array;
  width: number;
}
