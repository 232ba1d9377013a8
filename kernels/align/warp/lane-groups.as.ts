// Warping recurrences cannot be vectorised along a sequence, so each lane is another pair: one row of x against a
// group of 16 rows of y of about the same length. A group is first laid out point by point, 64 bytes a point.
import { at, floatAt, intAt, rowAt } from "../../runtime/wasm/vector.as";

export const GROUP: i32 = 16;

export function pointAt(base: usize, j: i32): usize {
  return base + ((<usize>j) << 6);
}

/** `rows` lists `size` rows; spare lanes repeat the last. */
export function interleave(y: usize, my: i32, rows: usize, size: i32, length: i32, group: usize): void {
  for (let lane = 0; lane < GROUP; lane += 4) {
    const a = rowAt(y, intAt(rows, min(lane, size - 1)), my);
    const b = rowAt(y, intAt(rows, min(lane + 1, size - 1)), my);
    const c = rowAt(y, intAt(rows, min(lane + 2, size - 1)), my);
    const d = rowAt(y, intAt(rows, min(lane + 3, size - 1)), my);
    for (let j = 0; j < length; j++) {
      v128.store(at(pointAt(group, j), lane), f32x4(floatAt(a, j), floatAt(b, j), floatAt(c, j), floatAt(d, j)));
    }
  }
}

export function fillVectors(target: usize, count: i32, value: f32): void {
  for (let i = 0; i < count; i++) v128.store(at(target, 4 * i), f32x4.splat(value));
}
