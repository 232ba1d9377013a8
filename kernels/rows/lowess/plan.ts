// The part of lowess that depends on the grid alone. It is decided in float64, because rounding settles its ties.

/** Fits after the first, each weighted by the residuals of the one before. */
export const ROBUST_PASSES = 3;
/** Each two local fits advance by more than a hundredth of the range, which bounds their number. */
export const MOST_FITS = 204;
/** A residual this small beside its value is float32's rounding, and counts as zero. */
export const ROUNDING = 2 ** -22;

/** How many nearest points a local fit takes. */
export function neighbourCount(span: number, count: number): number {
  return Math.min(count, Math.max(2, Math.floor(span * count + 1e-7)));
}

/** One local fit: at point `at`, on the window of nearest points that begins at `start`. */
export interface LocalFit {
  at: number;
  start: number;
}

/** The local fits of a row with points `t`: after one, the next is at the last point within 1% of the range. */
export function planFits(t: Float64Array, neighbours: number): LocalFit[] {
  const last = t.length - 1;
  const reach = 0.01 * (t[last] - t[0]);
  const fits: LocalFit[] = [];
  for (let at = 0, start = 0; at <= last;) {
    while (start + neighbours <= last && t[at] - t[start] > t[start + neighbours] - t[at]) start++;
    fits.push({ at, start });
    const limit = t[at++] + reach;
    while (at < last && t[at + 1] <= limit) at++;
  }
  return fits;
}

/** `(1 - u ** power) ** power` for `u` in [0, 1], rounded to 1 and 0 near the ends: tricube for 3, bisquare for 2. */
export function taper(u: number, power: 2 | 3): number {
  if (u > 0.999) return 0;
  if (u <= 0.001) return 1;
  const fall = 1 - u * u * (power === 3 ? u : 1);
  return fall * fall * (power === 3 ? fall : 1);
}

/** The distance from a fit's point to the farthest point of its window. */
export function radiusOf(t: Float64Array, { at, start }: LocalFit, neighbours: number): number {
  return Math.max(t[at] - t[start], t[start + neighbours - 1] - t[at]);
}
