import { ROUNDED_SHADER } from "../../runtime/gpu/rounded.js";

export const SUM_ROWS_SHADER = /* wgsl */ `
fn run(slab: i32, column: i32) {
  var sum = 0.0;
  for (var i = slab * u.slab; i < min(u.n, (slab + 1) * u.slab); i++) { sum += x[i * u.m + column]; }
  y[item] = sum;
}`;

/** Two rows: the sum of all rows of `x`, and what rounding took from it. */
export const EXACT_SUMS_SHADER = /* wgsl */ `${ROUNDED_SHADER}
fn run(part: i32, column: i32) {
  var sum = 0.0;
  var rest = 0.0;
  for (var i = 0; i < u.n; i++) {
    let next = exactSum(sum, x[i * u.m + column]);
    sum = next.x;
    rest += next.y;
  }
  y[item] = select(sum, select(0.0, rest, abs(sum) < 1.0e38), part == 1);
}`;
