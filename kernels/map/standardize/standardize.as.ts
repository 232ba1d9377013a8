import { at64, doublePair, intAt, rowAt, storeLanes } from "../../runtime/wasm/vector.as";

export function standardizeRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  centers: usize,
  groups: usize,
  factors: usize,
  out: usize,
  m: i32,
  squared: bool,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt<f64>(x, i, m);
    const center = rowAt<f64>(centers, groups ? intAt(groups, i) : 0, m);
    const target = rowAt<f64>(out, i, m);
    for (let j = 0; j < m; j += 2) {
      let pair = doublePair(row, j);
      if (centers) pair = f64x2.sub(pair, doublePair(center, j));
      if (factors) pair = f64x2.mul(pair, doublePair(factors, j));
      if (squared) pair = f64x2.mul(pair, pair);
      storeLanes<f64>(at64(target, j), v128.and(pair, f64x2.eq(pair, pair)), m - j);
    }
  }
}
