import type { GriddedRows } from "../observed/contract.js";

export interface RowIntegralsInput extends GriddedRows {
  /** For each row, the first and the last column to use. None is used if they cross. */
  first: Int32Array;
  last: Int32Array;
}
