import { at, rowAt } from "../../runtime/wasm/vector.as";

export function affineRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  mask: usize,
  rowScale: usize,
  rowShift: usize,
  columnShift: usize,
  columnScale: usize,
  out: usize,
  m: i32,
): void {
  for (let i = from; i < to; i++) {
    const scale = f32x4.splat(rowScale ? load<f32>(at(rowScale, i)) : 1);
    const shift = f32x4.splat(rowShift ? load<f32>(at(rowShift, i)) : 0);
    for (let j = 0; j < m;) {
      const cell = at(rowAt(0, i, m), j);
      let value = f32x4.add(f32x4.mul(scale, v128.load(x + cell)), f32x4.add(shift, v128.load(at(columnShift, j))));
      value = f32x4.mul(value, v128.load(at(columnScale, j)));
      if (mask) value = f32x4.mul(value, v128.load(mask + cell));
      if (j + 4 <= m) {
        v128.store(out + cell, value);
        j += 4;
      } else {
        v128.store32_lane(out + cell, value, 0);
        j++;
      }
    }
  }
}
