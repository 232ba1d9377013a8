import { cellOf } from "../observed/contract.js";

/** The ways to read a row between and beyond its points. */
export type InterpolationRule = "linear" | "fillExtend" | "locf" | "nocb" | "spline";

/** Whether a rule gives a value before a row's first point, and after its last. */
export function reachOf(rule: InterpolationRule): { before: boolean; after: boolean } {
  return { before: rule !== "linear" && rule !== "locf", after: rule !== "linear" && rule !== "nocb" };
}

/** -1 for a rule that repeats the value before a point, 1 for the value after it, and 0 for one that interpolates. */
export function holdOf(rule: InterpolationRule): number {
  return Number(rule === "nocb") - Number(rule === "locf");
}

/**
 * The slopes, at its knots, of the cubic spline whose third derivative at each end is that of the cubic through the
 * four outermost points (Forsythe, Malcolm and Moler). Three points give their parabola, two their line.
 */
function splineSlopesOf(t: Float64Array, y: Float64Array): Float64Array {
  const last = t.length - 1;
  const chord = (k: number): number => (y[k + 1] - y[k]) / (t[k + 1] - t[k]);
  if (last < 2) return t.map(() => (last === 1 ? chord(0) : 0));
  // The two slopes of end interval `k` sum to this; the four outermost points start at `from`.
  const endSum = (k: number, from: number): number => {
    if (last === 2) return 2 * chord(k);
    const h = t[k + 1] - t[k];
    const bend = (j: number): number => (chord(j + 1) - chord(j)) * (h / (t[j + 2] - t[j]));
    return 2 * chord(k) + (bend(from + 1) - bend(from)) * (h / (t[from + 3] - t[from]));
  };
  const slopes = new Float64Array(last + 1);
  const upper = new Float64Array(last + 1);
  upper[0] = 1;
  slopes[0] = endSum(0, 0);
  for (let k = 1; k < last; k++) {
    const left = (t[k + 1] - t[k]) / (t[k + 1] - t[k - 1]);
    const pivot = 2 - left * upper[k - 1];
    upper[k] = (1 - left) / pivot;
    slopes[k] = (3 * (left * chord(k - 1) + (1 - left) * chord(k)) - left * slopes[k - 1]) / pivot;
  }
  slopes[last] = (endSum(last - 1, last - 3) - slopes[last - 1]) / (1 - upper[last - 1]);
  for (let k = last - 1; k >= 0; k--) slopes[k] -= upper[k] * slopes[k + 1];
  return slopes;
}

/** One row at the points `at`, in any order; NaN where the rule gives no value. */
export function interpolatePoints(
  rule: InterpolationRule,
  t: Float64Array,
  y: Float64Array,
  at: Float64Array,
): Float64Array {
  const last = t.length - 1;
  const { before, after } = reachOf(rule);
  const slopes = rule === "spline" && last > 0 ? splineSlopesOf(t, y) : undefined;
  return at.map((point) => {
    const cell = cellOf(t, point);
    if (cell >= 0 && t[cell] === point) return y[cell];
    if (last < 0 || (cell < 0 && !before) || (cell === last && !after)) return NaN;
    if (!slopes && (cell < 0 || cell === last || rule === "locf")) return y[Math.max(0, cell)];
    if (rule === "nocb") return y[cell + 1];
    const k = Math.max(0, Math.min(last - 1, cell));
    const h = t[k + 1] - t[k];
    const u = (point - t[k]) / h;
    const rise = y[k + 1] - y[k];
    const bulge = slopes ? (1 - u) * (h * slopes[k] - rise) - u * (h * slopes[k + 1] - rise) : 0;
    return y[k] + u * (rise + (1 - u) * bulge);
  });
}
