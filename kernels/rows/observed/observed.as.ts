// Packing a row's values together, without its gaps. Every target needs room for 4 elements more than the row has.
import {
  at,
  doubleAt,
  doublePair,
  firstLanes,
  floatAt,
  intAt,
  promotedPair,
  rowAt,
  setDouble,
} from "../../runtime/wasm/vector.as";

/** For each pattern of four mask bits, the lanes that are set, in order. */
// prettier-ignore
const SET_LANES = memory.data<i32>([
  0, 0, 0, 0,  0, 0, 0, 0,  1, 0, 0, 0,  0, 1, 0, 0,  2, 0, 0, 0,  0, 2, 0, 0,  1, 2, 0, 0,  0, 1, 2, 0,
  3, 0, 0, 0,  0, 3, 0, 0,  1, 3, 0, 0,  0, 1, 3, 0,  2, 3, 0, 0,  0, 2, 3, 0,  1, 2, 3, 0,  0, 1, 2, 3,
], 16);

/** A padded row of scratch: one 4-byte element a column, and room for a vector's overrun. As in simd.ts. */
export function rowBytes(m: i32): usize {
  return (<usize>((m + 11) & ~3)) << 2;
}

/** All ones for those of columns `j` to `j + 3` that hold a value. */
function observedLanes(mask: usize, row: i32, j: i32, m: i32): v128 {
  const inside = firstLanes(m - j);
  return mask ? v128.and(inside, f32x4.ne(v128.load(at(rowAt(mask, row, m), j)), f32x4.splat(0))) : inside;
}

/** Writes a row's values and their columns, and returns how many there are. */
export function packRow(x: usize, mask: usize, row: i32, m: i32, values: usize, columns: usize): i32 {
  const source = rowAt(x, row, m);
  let count = 0;
  for (let j = 0; j < m; j += 4) {
    const bits = i32x4.bitmask(observedLanes(mask, row, j, m));
    const lanes = v128.load(at(SET_LANES, 4 * bits));
    const bytes = i32x4.add(i32x4.mul(lanes, i32x4.splat(0x04040404)), i32x4.splat(0x03020100));
    v128.store(at(values, count), i8x16.swizzle(v128.load(at(source, j)), bytes));
    v128.store(at(columns, count), i32x4.add(lanes, i32x4.splat(j)));
    count += popcnt(bits);
  }
  v128.store(at(values, count), f32x4.splat(0));
  return count;
}

/** Writes, for each column, how many values the row has up to and including it. */
export function rankRow(mask: usize, row: i32, m: i32, ranks: usize): void {
  const zero = i32x4.splat(0);
  let before = zero;
  for (let j = 0; j < m; j += 4) {
    let sums = i32x4.neg(observedLanes(mask, row, j, m));
    sums = i32x4.add(sums, v128.shuffle<i32>(zero, sums, 3, 4, 5, 6));
    sums = i32x4.add(i32x4.add(sums, v128.shuffle<i32>(zero, sums, 2, 3, 4, 5)), before);
    v128.store(at(ranks, j), sums);
    before = v128.shuffle<i32>(sums, sums, 3, 3, 3, 3);
  }
}

/** Writes the float64 grid points of packed values. */
export function packPoints(grid: usize, columns: usize, count: i32, points: usize): void {
  for (let k = 0; k < count; k++) setDouble(points, k, doubleAt(grid, intAt(columns, k)));
}

/** Returns packed values `[from, to)` to their columns. The range that starts a row also zeroes its gaps. */
export function unpackRow(values: usize, columns: usize, from: i32, to: i32, count: i32, target: usize, m: i32): void {
  if (from == 0 && to == count) {
    let j = 0;
    for (; j + 4 <= m; j += 4) v128.store(at(target, j), f32x4.splat(0));
    for (; j < m; j++) store<f32>(at(target, j), 0);
  } else if (from == 0) {
    // Other threads are writing this row's other values.
    for (let k = 0, j = 0; k <= count; k++, j++) {
      for (const next = k < count ? intAt(columns, k) : m; j < next; j++) store<f32>(at(target, j), 0);
    }
  }
  for (let k = from; k < to; k++) store<f32>(at(target, intAt(columns, k)), floatAt(values, k));
}

/** The slope from each point to the next. Differences of the grid are taken in float64. */
export function writeChords(t: usize, y: usize, count: i32, chords: usize): void {
  for (let k = 0; k + 1 < count; k += 2) {
    const rise = f64x2.sub(promotedPair(y, k + 1), promotedPair(y, k));
    v128.store(at(chords, 2 * k), f64x2.div(rise, f64x2.sub(doublePair(t, k + 1), doublePair(t, k))));
  }
}
