import { reduceOne } from "../../generated/reductions.as";
import { at64, doubleAt, doublePair, fillFloats, intAt, rowAt, setDouble } from "../../runtime/wasm/vector.as";

/** Divides by the power of two at or below the largest magnitude, and gives it. */
function bringIntoRange(gaps: usize, m: i32): f64 {
  let largest: f64 = 0;
  for (let k = 0; k < m; k++) largest = max(largest, abs(doubleAt(gaps, k)));
  const unit = reinterpret<f64>(max(reinterpret<u64>(largest) >> 52, 1) << 52);
  for (let k = 0; k < m; k++) setDouble(gaps, k, doubleAt(gaps, k) / unit);
  return unit;
}

/** An item is one pair. Scratch holds its differences, then zeros. */
export function reducePairs(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  pairs: usize,
  weights: usize,
  xTotals: usize,
  yTotals: usize,
  out: usize,
  m: i32,
  exponent: f64,
  reduction: i32,
  takesValues: bool,
  takesRoot: bool,
): void {
  const zeros = at64(scratch, m + 2);
  fillFloats<f64>(zeros, 0, m);
  for (let pair = from; pair < to; pair++) {
    const i = intAt(pairs, 2 * pair);
    const j = intAt(pairs, 2 * pair + 1);
    const a = rowAt<f64>(x, i, m);
    const b = rowAt<f64>(y, j, m);
    for (let k = 0; k < m && !takesValues; k += 2) {
      const gaps = f64x2.sub(doublePair(a, k), doublePair(b, k));
      v128.store(at64(scratch, k), weights ? f64x2.mul(gaps, doublePair(weights, k)) : gaps);
    }
    const unit = takesRoot ? bringIntoRange(scratch, m) : 1;
    const totals = f64x2.splat(xTotals ? doubleAt(xTotals, i) + doubleAt(yTotals, j) : 0);
    const exponents = f64x2.splat(exponent);
    const value = takesValues
      ? reduceOne(reduction, a, b, m, zeros, exponents, totals)
      : reduceOne(reduction, scratch, zeros, m, b, exponents, totals);
    setDouble(out, pair, takesRoot ? unit * Math.pow(value, 1 / exponent) : value);
  }
}
