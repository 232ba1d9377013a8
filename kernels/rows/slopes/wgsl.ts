import { GRIDDED_WGSL } from "../observed/wgsl.js";

export const SLOPES_WGSL = /* wgsl */ `${GRIDDED_WGSL}
fn run(row: i32, column: i32) {
  let k = indexAt(row, column);
  let count = countOf(row);
  if (k < 0 || count < 2) { return; }
  let start = windowStart(k, 3, count);
  var slope = chord(row, start);
  if (count > 2) {
    let whole = reach(row, start, start + 2);
    let early = (reach(row, k, start + 1) + reach(row, k, start + 2)) / whole;
    let late = (reach(row, start, k) + reach(row, start + 1, k)) / whole;
    slope = early * slope + late * chord(row, start + 1);
  }
  y[row * u.m + column] = slope * u.unit;
}`;
