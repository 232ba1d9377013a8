import { at, copyFloats, rowAt } from "../../runtime/wasm/vector.as";

export function copyRows(from: i32, to: i32, _scratch: usize, x: usize, rows: usize, out: usize, m: i32): void {
  for (let i = from; i < to; i++) copyFloats(rowAt(out, i, m), rowAt(x, load<i32>(at(rows, i)), m), m);
}
