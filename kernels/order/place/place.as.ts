import { doubleAt, rowAt, setDouble } from "../../runtime/wasm/vector.as";

/** An item is one column, so that its sorted values stay in the cache. */
export function placeColumns(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  sorted: usize,
  tolerances: usize,
  below: usize,
  above: usize,
  n: i32,
  m: i32,
  count: i32,
): void {
  for (let j = from; j < to; j++) {
    const line = rowAt<f64>(sorted, j, count);
    for (let i = 0; i < n; i++) {
      const value = doubleAt(rowAt<f64>(x, i, m), j);
      const least = value - doubleAt(tolerances, j);
      const greatest = value + doubleAt(tolerances, j);
      let lower = 0;
      let upper = 0;
      for (let left = count; left > 1; left -= left >> 1) {
        const half = left >> 1;
        lower += half * i32(doubleAt(line, lower + half - 1) < least);
        upper += half * i32(doubleAt(line, upper + half - 1) <= greatest);
      }
      setDouble(rowAt<f64>(below, i, m), j, lower + i32(doubleAt(line, lower) < least));
      setDouble(rowAt<f64>(above, i, m), j, count - upper - i32(doubleAt(line, upper) <= greatest));
    }
  }
}
