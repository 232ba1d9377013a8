import {
  at64,
  doubleAt,
  doublePair,
  intAt,
  madd,
  promotedPair,
  rowAt,
  setDouble,
  valueAt,
} from "../../runtime/wasm/vector.as";

function addRow<T>(sums: usize, row: usize, sign: f64, m: i32): void {
  const signs = f64x2.splat(sign);
  for (let j = 0; j + 1 < m; j += 2)
    v128.store(at64(sums, j), madd<f64>(promotedPair<T>(row, j), signs, doublePair(sums, j)));
  if (m & 1) setDouble(sums, m - 1, doubleAt(sums, m - 1) + sign * f64(valueAt<T>(row, m - 1)));
}

/** An item is `step` rows, with sums of its own. */
export function sumGroups<T>(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  groups: usize,
  previous: usize,
  out: usize,
  n: i32,
  m: i32,
  count: i32,
  step: i32,
): void {
  for (let part = from; part < to; part++) {
    const sums = rowAt<f64>(out, part, count * m);
    for (let at = 0; at < count * m; at++) store<f64>(at64(sums, at), 0);
    for (let i = part * step; i < min(n, (part + 1) * step); i++) {
      const group = intAt(groups, i);
      const before = previous ? intAt(previous, i) : -1;
      if (group == before) continue;
      addRow<T>(rowAt<f64>(sums, group, m), rowAt<T>(x, i, m), 1, m);
      if (before >= 0) addRow<T>(rowAt<f64>(sums, before, m), rowAt<T>(x, i, m), -1, m);
    }
  }
}
