export interface UnpackMaskInput {
  /** Row-major, 1 for a value and 0 for a gap. It never changes, so a device may keep its copy. */
  observed: Uint8Array;
  columns: number;
}
