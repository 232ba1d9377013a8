// Preludes for shaders that work on each row's own values. Value `k` is a row's `k`th, whatever its column.
import { ROUNDED_SHADER } from "../../runtime/gpu/rounded.js";

/** Needs the inputs `x` and `scan` (see `gapScan`), and the integer `m`. */
export const OBSERVED_SHADER = /* wgsl */ `
fn rankAt(row: i32, column: i32) -> i32 {
  if (has_scan) { return i32(scan[2 * row * u.m + column]); }
  return column + 1;
}
fn columnOf(row: i32, k: i32) -> i32 {
  if (has_scan) { return i32(scan[(2 * row + 1) * u.m + k]); }
  return k;
}
fn countOf(row: i32) -> i32 { return rankAt(row, u.m - 1); }
fn valueOf(row: i32, k: i32) -> f32 { return x[row * u.m + columnOf(row, k)]; }
// -1 in a gap.
fn indexAt(row: i32, column: i32) -> i32 {
  let k = rankAt(row, column) - 1;
  return select(-1, k, columnOf(row, max(0, k)) == column);
}
fn windowStart(k: i32, width: i32, count: i32) -> i32 { return max(0, min(count - width, k - width / 2)); }`;

/** Also needs the table `grid` and the float `gridScale` of `splitGrid`. */
export const GRIDDED_SHADER = /* wgsl */ `${OBSERVED_SHADER}${ROUNDED_SHADER}
fn partSpacing(a: i32, b: i32, part: i32) -> f32 { return rounded(grid[3 * b + part] - grid[3 * a + part]); }
fn gridSpacing(a: i32, b: i32) -> f32 {
  // Between close points it cancels the leading part, so its own rounding counts.
  let middle = exactSum(grid[3 * b + 1], -grid[3 * a + 1]);
  return (rounded(partSpacing(a, b, 0) + middle.x) + rounded(middle.y + partSpacing(a, b, 2))) * u.gridScale;
}
fn spacing(row: i32, a: i32, b: i32) -> f32 { return gridSpacing(columnOf(row, a), columnOf(row, b)); }
fn secant(row: i32, k: i32) -> f32 { return (valueOf(row, k + 1) - valueOf(row, k)) / spacing(row, k, k + 1); }`;

/** A selection that needs no storage: it bisects the range of a window, and snaps both bounds to values in it. */
export const MEDIAN_SHADER = /* wgsl */ `
fn orderStatistic(row: i32, start: i32, width: i32, rank: i32) -> f32 {
  var low = valueOf(row, start);
  var high = low;
  for (var k = start + 1; k < start + width; k++) {
    low = min(low, valueOf(row, k));
    high = max(high, valueOf(row, k));
  }
  for (var turn = 0; turn < width && low < high; turn++) {
    let halfway = 0.5 * (low + high);
    let limit = select(low, halfway, halfway < high);
    var below = low;
    var above = high;
    var count = 0;
    for (var k = start; k < start + width; k++) {
      let value = valueOf(row, k);
      if (value <= limit) { count++; below = max(below, value); } else { above = min(above, value); }
    }
    if (count > rank) { high = below; } else { low = above; }
  }
  return low;
}
fn medianOf(row: i32, start: i32, width: i32) -> f32 {
  let upper = orderStatistic(row, start, width, width / 2);
  if (width % 2 == 1) { return upper; }
  return 0.5 * (upper + orderStatistic(row, start, width, width / 2 - 1));
}`;

/** Threads that share a row in a scan. */
export const SCAN_LANES = 32;

/** Each lane takes one chunk of `count` items; `sumBefore` gives it the total of the chunks before its own. */
export const SCAN_SHADER = /* wgsl */ `
var<workgroup> totals: array<f32, ${SCAN_LANES}>;
fn chunkOf(lane: i32, count: i32) -> vec2i {
  let size = (count + ${SCAN_LANES - 1}) / ${SCAN_LANES};
  return vec2i(lane * size, min(count, (lane + 1) * size));
}
fn sumBefore(lane: i32, total: f32) -> f32 {
  totals[lane] = total;
  workgroupBarrier();
  var sum = 0.0;
  for (var other = 0; other < lane; other++) { sum += totals[other]; }
  return sum;
}`;
