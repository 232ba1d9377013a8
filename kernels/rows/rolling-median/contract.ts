import type { ObservedRows } from "../observed/contract.js";

export interface RollingMedianInput extends ObservedRows {
  /** Odd, and at most `m`. A row with fewer values is one window. */
  window: number;
}
