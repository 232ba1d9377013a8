/** Shifted QR settles an eigenvalue in two or three sweeps; this only bounds the loop. */
const MAX_SWEEPS = 60;
/** So many rotations stay in the processor's cache while they pass over the vectors. */
const BATCH = 2 ** 15;

/** Plane rotations, to be applied in order. */
export interface Sweeps {
  /** `first` and `last` of each sweep, which turns rows `i` and `i + 1` for `i` from `first` to `last - 1`. */
  spans: Int32Array;
  /** The cosine and the sine of each rotation. */
  angles: Float64Array;
}

/**
 * Turns the diagonal `d` of a symmetric tridiagonal matrix into its eigenvalues, and yields the rotations that turn the
 * rows of the identity into its eigenvectors. `e[i]` joins rows `i` and `i + 1`. A batch is valid until the next.
 */
export function* diagonalize(d: Float64Array, e: Float64Array): Generator<Sweeps> {
  const negligible = (Number.EPSILON / 4) * d.reduce((most, _, i) => Math.max(most, Math.abs(d[i]), Math.abs(e[i])), 0);
  const angles = new Float64Array(2 * (Math.min(BATCH, d.length ** 2) + d.length));
  const spans: number[] = [];
  let used = 0;
  for (let last = d.length - 1; last > 0; last--) {
    for (let sweeps = 0; sweeps < MAX_SWEEPS && Math.abs(e[last - 1]) > negligible; sweeps++) {
      let first = last - 1;
      while (first > 0 && Math.abs(e[first - 1]) > negligible) first--;
      sweep(d, e, first, last, angles.subarray(used));
      spans.push(first, last);
      used += 2 * (last - first);
      if (used + 2 * d.length <= angles.length) continue;
      yield { spans: Int32Array.from(spans.splice(0)), angles: angles.subarray(0, used) };
      used = 0;
    }
  }
  if (used > 0) yield { spans: Int32Array.from(spans), angles: angles.subarray(0, used) };
}

/** One implicit QR step with Wilkinson's shift on rows `first` to `last`: rotations chase a bulge down the band. */
function sweep(d: Float64Array, e: Float64Array, first: number, last: number, angles: Float64Array): void {
  const half = (d[last - 1] - d[last]) / 2;
  const shift = d[last] - e[last - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1]));
  let lead = d[first] - shift;
  let bulge = e[first];
  for (let i = first; i < last; i++) {
    const length = Math.sqrt(lead * lead + bulge * bulge);
    const cos = length > 0 ? lead / length : 1;
    const sin = length > 0 ? bulge / length : 0;
    if (i > first) e[i - 1] = length;
    const gap = d[i + 1] - d[i];
    const moved = sin * (sin * gap + 2 * cos * e[i]);
    d[i] += moved;
    d[i + 1] -= moved;
    lead = e[i] = cos * sin * gap + (cos * cos - sin * sin) * e[i];
    if (i + 1 < last) {
      bulge = sin * e[i + 1];
      e[i + 1] *= cos;
    }
    angles[2 * (i - first)] = cos;
    angles[2 * (i - first) + 1] = sin;
  }
}
