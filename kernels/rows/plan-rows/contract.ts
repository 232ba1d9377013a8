export interface PlanRowsInput {
  grid: Float64Array;
  /** `[n, m]`: 1 for a value, 0 for a gap. */
  observed: Uint8Array;
  span: number;
  /** No row has more local fits. */
  fits: number;
}
