// The one rule by which variation that is only rounding is no variation.

/**
 * As a share of a number's magnitude. Float64 values have usually been through some arithmetic, and 16 units in the
 * last place can be spared; float32 has digits for no more than the rounding of its storage.
 */
const RELATIVE_ERROR = { float32: 2 ** -23, float64: 2 ** -48 };

/**
 * How far rounding may have moved numbers of this magnitude. Whatever divides by a spread (a standard deviation, a
 * range) takes one that is no larger than this for 0.
 */
export function roundingError(magnitude: number, precision: keyof typeof RELATIVE_ERROR = "float64"): number {
  return RELATIVE_ERROR[precision] * Math.abs(magnitude);
}
