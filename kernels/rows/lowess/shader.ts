// One pass of lowess is three dispatches: the local fits, the residuals at every value, and each row's cutoff.
import { ROUNDING } from "./plan.js";
import { GRIDDED_SHADER, MEDIAN_SHADER, OBSERVED_SHADER } from "../observed/shader.js";

/** See `planRows`. Rows without gaps share one plan. */
const PLANNED_SHADER = /* wgsl */ `${GRIDDED_SHADER}
fn planned(row: i32, fit: i32, field: i32) -> i32 { return plan[3 * (select(0, row, has_scan) * u.fits + fit) + field]; }`;

/** A row whose cutoff is 0 has stopped, and keeps its `earlier` fits. */
export const LOCAL_FITS_SHADER = /* wgsl */ `${PLANNED_SHADER}
// The tricube weight, or else the bisquare.
fn taper(share: f32, cubic: bool) -> f32 {
  let fall = 1.0 - share * share * select(1.0, share, cubic);
  return select(select(fall * fall * select(1.0, fall, cubic), 1.0, share <= 0.001), 0.0, share > 0.999);
}
fn robustnessWeight(row: i32, k: i32) -> f32 {
  if (has_cutoffs) { return taper(residuals[row * u.m + columnOf(row, k)] / cutoffs[row], false); }
  return 1.0;
}
// Value k's distance in radii from value at, its height above base, and its weight.
fn neighbour(row: i32, at: i32, k: i32, radius: f32, base: f32) -> vec3f {
  let offset = spacing(row, at, k) / radius;
  return vec3f(offset, valueOf(row, k) - base, taper(abs(offset), true) * robustnessWeight(row, k));
}
fn lineAt(row: i32, at: i32, start: i32, end: i32) -> f32 {
  let radius = max(spacing(row, start, at), spacing(row, at, end - 1));
  // Heights above the point's own value keep a straight stretch exact. Heights above an outlier would lose digits.
  let base = select(0.0, valueOf(row, at), robustnessWeight(row, at) > 0.0);
  var sums = vec3f(0.0);
  for (var k = start; k < end; k++) {
    let point = neighbour(row, at, k, radius, base);
    sums += point.z * vec3f(point.xy, 1.0);
  }
  if (sums.z <= 0.0) { return valueOf(row, at); }
  let means = sums.xy / sums.z;
  var moments = vec2f(0.0);
  for (var k = start; k < end; k++) {
    let point = neighbour(row, at, k, radius, base);
    moments += point.z * (point.x - means.x) * (point.xy - means);
  }
  if (sqrt(moments.x / sums.z) * radius <= 0.001 * spacing(row, 0, countOf(row) - 1)) { return base + means.y; }
  return base + (means.y - means.x * moments.y / moments.x);
}
fn run(row: i32, fit: i32) {
  let at = planned(row, fit, 0);
  if (at >= countOf(row)) { return; }
  var value = valueOf(row, at);
  if (has_cutoffs && cutoffs[row] == 0.0) { value = earlier[row * u.fits + fit]; }
  else if (countOf(row) > 1) { value = lineAt(row, at, planned(row, fit, 1), planned(row, fit, 2)); }
  y[item] = value;
}`;

/** The line between the two fits around each value; or, unless this pass is the last, the residual from it. */
export const BETWEEN_FITS_SHADER = /* wgsl */ `${PLANNED_SHADER}
fn run(row: i32, column: i32) {
  let k = indexAt(row, column);
  if (k < 0) { return; }
  var fit = 0;
  for (var stride = 128; stride > 0; stride /= 2) {
    if (fit + stride < u.fits && planned(row, fit + stride, 0) <= k) { fit += stride; }
  }
  let at = planned(row, fit, 0);
  var value = fitted[row * u.fits + fit];
  if (at < k) { value += (fitted[row * u.fits + fit + 1] - value) * spacing(row, at, k) / spacing(row, at, planned(row, fit + 1, 0)); }
  if (u.isLast == 0) {
    let own = x[item];
    value = select(0.0, abs(own - value), abs(own - value) > ${ROUNDING.toExponential()} * abs(own));
  }
  y[item] = value;
}`;

/** `x` holds the residuals. */
export const CUTOFFS_SHADER = /* wgsl */ `${OBSERVED_SHADER}${MEDIAN_SHADER}
fn run(row: i32, column: i32) {
  let count = countOf(row);
  if (count == 0) { return; }
  var sum = 0.0;
  for (var k = 0; k < count; k++) { sum += valueOf(row, k); }
  let cutoff = 6.0 * medianOf(row, 0, count);
  y[item] = select(0.0, cutoff, cutoff > 1e-7 * sum / f32(count));
}`;
