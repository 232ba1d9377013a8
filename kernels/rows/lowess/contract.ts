import type { GriddedRows } from "../observed/contract.js";

export interface LowessInput extends GriddedRows {
  /** The share of a row's values in each local fit, in (0, 1]. */
  span: number;
}
