import { MEDIAN_WGSL, OBSERVED_WGSL } from "../observed/wgsl.js";

export const ROLLING_MEDIAN_WGSL = /* wgsl */ `${OBSERVED_WGSL}${MEDIAN_WGSL}
fn run(row: i32, column: i32) {
  let k = indexAt(row, column);
  if (k < 0) { return; }
  let count = countOf(row);
  let width = min(u.window, count);
  y[row * u.m + column] = medianOf(row, windowStart(k, width, count), width);
}`;
