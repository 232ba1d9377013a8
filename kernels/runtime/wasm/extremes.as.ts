import { at64, lanes, leastLane, rowAt, valueAt, vectorAt } from "./vector.as";

/** For each row, in float64: the least value, the greatest, and 1 if it has a NaN, else 0. */
export function rowExtremes<T>(from: i32, to: i32, _scratch: usize, x: usize, out: usize, m: i32): void {
  for (let i = from; i < to; i++) {
    const row = rowAt<T>(x, i, m);
    let low = v128.splat<T>(<T>Infinity);
    let high = v128.neg<T>(low);
    let gaps = i32x4.splat(0);
    let j = 0;
    for (; j + 2 * lanes<T>() <= m; j += 2 * lanes<T>()) {
      const first = vectorAt<T>(row, j);
      const second = vectorAt<T>(row, j + lanes<T>());
      // These keep their first operand when the second is NaN.
      low = v128.pmin<T>(v128.pmin<T>(low, first), second);
      high = v128.pmax<T>(v128.pmax<T>(high, first), second);
      gaps = v128.or(gaps, v128.or(v128.ne<T>(first, first), v128.ne<T>(second, second)));
    }
    for (; j < m; j++) {
      const value = v128.splat<T>(valueAt<T>(row, j));
      low = v128.pmin<T>(low, value);
      high = v128.pmax<T>(high, value);
      gaps = v128.or(gaps, v128.ne<T>(value, value));
    }
    store<f64>(at64(out, 3 * i), <f64>leastLane<T>(low));
    store<f64>(at64(out, 3 * i), -(<f64>leastLane<T>(v128.neg<T>(high))), 8);
    store<f64>(at64(out, 3 * i), v128.any_true(gaps) ? 1 : 0, 16);
  }
}
