import { IS_NAN } from "../../reduce/row-ranges/shader.js";
import { ROUNDED_SHADER } from "../../runtime/gpu/rounded.js";

/**
 * Without `rests`, float32 holds each shift, and each factor is a power of two. With them, a shift is the sum of three
 * floats and a factor of two, and the error of every step is carried along (Dekker, 1971), so only the result is rounded.
 */
export const NORMALIZE_SHADER = /* wgsl */ `${IS_NAN}${ROUNDED_SHADER}
fn halves(value: f32) -> vec2f {
  let spread = rounded(4097.0 * value);
  let high = rounded(spread - rounded(spread - value));
  return vec2f(high, rounded(value - high));
}
fn productError(first: f32, second: f32, product: f32) -> f32 {
  let a = halves(first);
  let b = halves(second);
  return rounded(rounded(rounded(rounded(a.x * b.x - product) + a.x * b.y) + a.y * b.x) + a.y * b.y);
}
fn run(row: i32, column: i32) {
  let value = x[u.offset + item];
  if (isNan(value)) { return; }
  let at = select(row, column, u.byColumn == 1);
  let factor = factors[at];
  var result = rounded(value - shifts[at]) * factor;
  // Larger values would overflow on the way.
  if (has_rests && max(abs(value), abs(result)) < 1.0e33) {
    let rough = exactSum(value, -shifts[at]);
    let fine = exactSum(rough.x, -rests[3 * at]);
    let product = rounded(fine.x * factor);
    let small = (rough.y + fine.y - rests[3 * at + 1]) * factor + fine.x * rests[3 * at + 2];
    result = product + rounded(productError(fine.x, factor, product) + small);
  }
  y[item] = result;
}`;
