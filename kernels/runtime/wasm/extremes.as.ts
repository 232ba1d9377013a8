import { at, leastLane, rowAt } from "./vector.as";

/** For float32 rows of at least 4: the least value, the greatest, and NaN if the row has one, else 0. */
export function rowExtremes(from: i32, to: i32, _scratch: usize, x: usize, out: usize, m: i32): void {
  for (let i = from; i < to; i++) {
    let low = f32x4.splat(Infinity);
    let high = f32x4.splat(-Infinity);
    let gaps = i32x4.splat(0);
    for (let j = 0; j < m; j += 4) {
      const values = v128.load(at(rowAt(x, i, m), min(j, m - 4)));
      // These keep their first operand when the second is NaN.
      low = f32x4.pmin(low, values);
      high = f32x4.pmax(high, values);
      gaps = v128.or(gaps, f32x4.ne(values, values));
    }
    store<f32>(rowAt(out, i, 3), leastLane(low));
    store<f32>(rowAt(out, i, 3), -leastLane(f32x4.neg(high)), 4);
    store<f32>(rowAt(out, i, 3), v128.any_true(gaps) ? NaN : 0, 8);
  }
}
