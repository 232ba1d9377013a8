import { at, at64, lanes, leastLane, rowAt, valueAt, vectorAt } from "./vector.as";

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

/** For each row: a byte for each element, 0 for NaN and else 1, and how many are 1. */
export function markObserved<T>(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  observed: usize,
  counts: usize,
  m: i32,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt<T>(x, i, m);
    const target = rowAt<u8>(observed, i, m);
    let count = 0;
    let j = 0;
    for (; j + 4 <= m; j += 4) {
      const bits = sizeof<T>() == 8 ? numberBits<T>(row, j) | (numberBits<T>(row, j + 2) << 2) : numberBits<T>(row, j);
      // The product moves each of the four bits to a byte of its own.
      store<i32>(target + j, (bits * 0x204081) & 0x1010101);
      count += popcnt(bits);
    }
    for (; j < m; j++) {
      const bit = numberBits<T>(row, j) & 1;
      store<u8>(target + j, bit);
      count += bit;
    }
    store<i32>(at(counts, i), count);
  }
}

/** A bit for each lane of the vector at `index` that is not NaN. */
function numberBits<T>(row: usize, index: i32): i32 {
  const isNumber = v128.eq<T>(vectorAt<T>(row, index), vectorAt<T>(row, index));
  return sizeof<T>() == 8 ? i64x2.bitmask(isNumber) : i32x4.bitmask(isNumber);
}
