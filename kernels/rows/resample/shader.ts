import { GRIDDED_SHADER } from "../observed/shader.js";

/** Each point lies `past` beyond the column in `cells`. With `slopes`, one for each value, intervals are cubics. */
export const RESAMPLE_SHADER = /* wgsl */ `${GRIDDED_SHADER}
fn valueAt(row: i32, cell: i32, beyond: f32) -> f32 {
  let last = countOf(row) - 1;
  let k = select(rankAt(row, max(0, cell)) - 1, -1, cell < 0);
  if (k >= 0 && beyond == 0.0 && columnOf(row, k) == cell) { return valueOf(row, k); }
  if (last < 0 || (k < 0 && u.before == 0) || (k == last && u.after == 0)) { return 0.0; }
  if (last == 0 || (!has_slopes && (k < 0 || k == last || u.hold < 0))) { return valueOf(row, max(0, k)); }
  if (u.hold > 0) { return valueOf(row, k + 1); }
  let left = clamp(k, 0, last - 1);
  let h = spacing(row, left, left + 1);
  let share = (gridSpacing(columnOf(row, left), max(0, cell)) + beyond) / h;
  let rise = valueOf(row, left + 1) - valueOf(row, left);
  var bulge = 0.0;
  if (has_slopes) {
    let at = row * u.m + left;
    bulge = (1.0 - share) * (h * slopes[at] - rise) - share * (h * slopes[at + 1] - rise);
  }
  return valueOf(row, left) + share * (rise + (1.0 - share) * bulge);
}
fn run(row: i32, column: i32) {
  let at = row * u.pointStride + column;
  y[item] = valueAt(row, cells[at], past[at]);
}`;

/** One thread solves one row's tridiagonal system, as `splineSlopesOf` does. */
export const SPLINE_SLOPES_SHADER = /* wgsl */ `${GRIDDED_SHADER}
fn endSum(row: i32, last: i32, k: i32) -> f32 {
  let sum = 2.0 * secant(row, k);
  if (last < 3) { return sum; }
  let first = min(k, last - 3);
  let h = spacing(row, k, k + 1);
  var change = 0.0;
  for (var j = first; j < first + 2; j++) {
    change = (secant(row, j + 1) - secant(row, j)) * (h / spacing(row, j, j + 2)) - change;
  }
  return sum + change * (h / spacing(row, first, first + 3));
}
fn run(row: i32, column: i32) {
  let last = countOf(row) - 1;
  if (last < 1) { return; }
  let own = (row - u.firstRow) * u.m;
  // Equation k is left * slope[k - 1] + middle * slope[k] + right * slope[k + 1] = sum.
  var factor = 0.0;
  var slope = 0.0;
  var before = vec2f(0.0);
  for (var k = 0; k <= last; k++) {
    let interval = min(k, last - 1);
    let after = vec2f(spacing(row, interval, interval + 1), valueOf(row, interval + 1) - valueOf(row, interval));
    var left = select(1.0, 0.0, k == 0);
    var middle = 1.0;
    var right = 1.0;
    var sum = 0.0;
    if (k > 0 && k < last) {
      left = after.x / (before.x + after.x);
      middle = 2.0;
      right = before.x / (before.x + after.x);
      sum = 3.0 * (left * before.y / before.x + right * after.y / after.x);
    } else {
      sum = endSum(row, last, interval);
    }
    let pivot = middle - left * factor;
    // With two points, both ends give the same equation.
    if (k == 1 && last == 1) { slope = 0.5 * sum; } else { slope = (sum - left * slope) / pivot; }
    if (k < last) { factor = right / pivot; }
    upper[own + k] = factor;
    y[row * u.m + k] = slope;
    before = after;
  }
  for (var k = last - 1; k >= 0; k--) {
    slope = y[row * u.m + k] - upper[own + k] * slope;
    y[row * u.m + k] = slope;
  }
}`;
