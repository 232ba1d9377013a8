// Warping recurrences cannot be vectorised along a sequence, so each lane is another pair: one row of x against a
// group of 16 rows of y that have the same length. A group is first laid out point by point, 64 bytes a point.
import { at, rowAt } from "../../runtime/wasm/vector.as";

export const GROUP: i32 = 16;

export function pointAt(base: usize, j: i32): usize {
  return base + ((<usize>j) << 6);
}

export function interleave(y: usize, my: i32, rows: usize, length: i32, group: usize): void {
  for (let lane = 0; lane < GROUP; lane++) {
    const row = rowAt(y, load<i32>(at(rows, lane)), my);
    for (let j = 0; j < length; j++) store<f32>(at(pointAt(group, j), lane), load<f32>(at(row, j)));
  }
}

export function fillVectors(target: usize, count: i32, value: f32): void {
  for (let i = 0; i < count; i++) v128.store(at(target, 4 * i), f32x4.splat(value));
}
