import type { GriddedRows } from "../observed/contract.js";

export interface SlopesInput extends GriddedRows {
  /** Slopes are the rise over this length of the grid. */
  unit: number;
}
