import { MEDIAN_SHADER, OBSERVED_SHADER } from "../observed/shader.js";

export const ROLLING_MEDIAN_SHADER = /* wgsl */ `${OBSERVED_SHADER}${MEDIAN_SHADER}
fn run(row: i32, column: i32) {
  let k = indexAt(row, column);
  if (k < 0) { return; }
  let count = countOf(row);
  let width = min(u.window, count);
  y[item] = medianOf(row, windowStart(k, width, count), width);
}`;
