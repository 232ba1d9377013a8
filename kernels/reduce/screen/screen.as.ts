import { at, rowAt } from "../../runtime/wasm/vector.as";

/** For each row, the span `[first, end)` that holds all its entries outside `[floor, ceiling]`; it may hold others. */
export function screenRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  floors: usize,
  out: usize,
  m: i32,
  ceiling: f32,
): void {
  const high = f32x4.splat(ceiling);
  for (let i = from; i < to; i++) {
    const low = v128.load32_splat(at(floors, i));
    let first = 0;
    let end = 0;
    for (let j = 0; j < m; j += 4) {
      const values = v128.load(at(rowAt(x, i, m), j));
      const inside = i32x4.bitmask(v128.and(f32x4.ge(values, low), f32x4.le(values, high)));
      if (inside == 15) continue;
      const outside = ~inside & ((1 << min(4, m - j)) - 1);
      if (!outside) continue;
      if (end == 0) first = j + ctz(outside);
      end = j + 32 - clz(outside);
    }
    store<i32>(rowAt(out, i, 2), first);
    store<i32>(rowAt(out, i, 2), end, 4);
  }
}
