/** A padded row of scratch: one float a column, and room for a vector's overrun. As in observed.as.ts. */
export function rowBytes(m: number): number {
  return 4 * ((m + 11) & ~3);
}
