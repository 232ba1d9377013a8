import { at, at64, doubleAt, promotedPair, rowAt, storeLanes } from "../../runtime/wasm/vector.as";

/** Row `firstRow` of `x` is row 0 of the other arrays. `narrow` rounds the result to float32. */
export function widenRows<T>(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  offsets: usize,
  scales: usize,
  observed: usize,
  out: usize,
  firstRow: i32,
  m: i32,
  narrow: bool,
): void {
  for (let i = from; i < to; i++) {
    // Adding minus zero keeps the sign of a zero.
    const offset = f64x2.splat(offsets ? doubleAt(offsets, i) : -0.0);
    const scale = f64x2.splat(scales ? doubleAt(scales, i) : 1);
    const row = rowAt<T>(x, firstRow + i, m);
    for (let j = 0; j < m; j += 2) {
      let pair = f64x2.add(offset, f64x2.mul(scale, promotedPair<T>(row, j)));
      if (observed) {
        const flags = v128.load16_splat(rowAt<u8>(observed, i, m) + j);
        const spread = i8x16.shuffle(flags, flags, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
        pair = v128.bitselect(f64x2.splat(NaN), pair, i8x16.eq(spread, i8x16.splat(0)));
      }
      if (!narrow) storeLanes<f64>(at64(rowAt<f64>(out, i, m), j), pair, m - j);
      else storeLanes<f32>(at(rowAt(out, i, m), j), f32x4.demote_f64x2_zero(pair), min(2, m - j));
    }
  }
}
