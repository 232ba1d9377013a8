/** Bytes for one float a column, with room for a vector's overrun. `lane` in assembly/shared/observed.ts matches it. */
export function laneBytes(m: number): number {
  return 4 * ((m + 11) & ~3);
}
