import { GRIDDED_SHADER } from "../observed/shader.js";

export const SLOPES_SHADER = /* wgsl */ `${GRIDDED_SHADER}
fn run(row: i32, column: i32) {
  let k = indexAt(row, column);
  let count = countOf(row);
  if (k < 0 || count < 2) { return; }
  let start = windowStart(k, 3, count);
  var slope = secant(row, start);
  if (count > 2) {
    let whole = spacing(row, start, start + 2);
    let early = (spacing(row, k, start + 1) + spacing(row, k, start + 2)) / whole;
    let late = (spacing(row, start, k) + spacing(row, start + 1, k)) / whole;
    slope = early * slope + late * secant(row, start + 1);
  }
  y[item] = slope * u.unit;
}`;
