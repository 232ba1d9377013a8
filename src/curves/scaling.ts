// Shifts and scales that bring values to order 1 without rounding them.

const BITS = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** The least power of two at or above `size`, or 1 for 0. Dividing by it rounds nothing. */
export function powerOfTwoAbove(size: number): number {
  if (!(size > 0)) return 1;
  BITS.setFloat64(0, size);
  const exact = (BITS.getUint32(0) & 0xfffff) === 0 && BITS.getUint32(4) === 0;
  BITS.setUint32(0, Math.min(2046, (BITS.getUint32(0) >>> 20) + (exact ? 0 : 1)) << 20);
  BITS.setUint32(4, 0);
  return BITS.getFloat64(0);
}

/** The number in `[low, high]` nearest zero: subtracting it takes a level out, yet makes no value larger. */
export function levelOf(low: number, high: number): number {
  return low > 0 ? low : high < 0 ? high : 0;
}

/**
 * Replaces each scale of 0, which marks a constant curve. Any scale suits such a curve, but later steps read it as the
 * curve's size, so it must not dwarf the others.
 */
export function scaleFlatCurves({ offset, scale }: Record<"offset" | "scale", Float64Array>): void {
  let [finest, highest] = [Infinity, 0];
  for (let i = 0; i < scale.length; i++) {
    if (scale[i] > 0) finest = Math.min(finest, scale[i]);
    highest = Math.max(highest, Math.abs(offset[i]));
  }
  const flatScale = finest < Infinity ? finest : powerOfTwoAbove(highest * 2 ** -24);
  for (let i = 0; i < scale.length; i++) scale[i] ||= flatScale;
}

export function largestMagnitude(values: Float32Array | Float64Array): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]));
  return largest;
}
