/**
 * For a product or quotient that is about to be rounded to a count or a place: the whole or half number that it misses
 * only by rounding error, or else itself. `0.29 * 100` is 28.999999999999996, and must not be floored to 28.
 */
export function asIntended(value: number): number {
  const nearest = Math.round(2 * value) / 2;
  return Math.abs(value - nearest) <= 2 ** -50 * Math.abs(nearest) ? nearest : value;
}
