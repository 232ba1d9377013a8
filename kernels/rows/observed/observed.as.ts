// Packing a row's values together, without its gaps. Every target needs room for 4 elements more than the row has.
import {
  at,
  copyFloats,
  doubleAt,
  doublePair,
  fillFloats,
  firstLanes,
  gapValue,
  intAt,
  promotedPair,
  rowAt,
  setDouble,
  valueAt,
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

/** `packRow` in float64, where NaN marks a gap. */
function packDoubles(source: usize, m: i32, values: usize, columns: usize): i32 {
  let gaps = i32x4.splat(0);
  let j = 0;
  for (; j + 4 <= m; j += 4) {
    const low = doublePair(source, j);
    const high = doublePair(source, j + 2);
    v128.store(at<f64>(values, j), low);
    v128.store(at<f64>(values, j), high, 16);
    gaps = v128.or(gaps, v128.or(f64x2.ne(low, low), f64x2.ne(high, high)));
  }
  let isComplete = !v128.any_true(gaps);
  for (; j < m; j++) {
    setDouble(values, j, doubleAt(source, j));
    if (isNaN(doubleAt(source, j))) isComplete = false;
  }
  let count = isComplete ? m : 0;
  for (j = count; j < m; j++) {
    const value = doubleAt(source, j);
    setDouble(values, count, value);
    store<i32>(at(columns, count), j);
    count += <i32>(value == value);
  }
  v128.store(at<f64>(values, count), f64x2.splat(0));
  return count;
}

/** Writes a row's values and their columns, and returns how many there are. A complete row's columns may be left out. */
export function packRow<T = f32>(x: usize, mask: usize, row: i32, m: i32, values: usize, columns: usize): i32 {
  const source = rowAt<T>(x, row, m);
  if (sizeof<T>() == 8) return packDoubles(source, m, values, columns);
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

/** Writes, for each column, how many of a packed row's values lie up to and including it. */
export function rankColumns(columns: usize, count: i32, m: i32, ranks: usize): void {
  fillFloats<i32>(ranks, 0, m);
  for (let k = 0; k < count; k++) store<i32>(at(ranks, intAt(columns, k)), 1);
  const zero = i32x4.splat(0);
  let before = zero;
  for (let j = 0; j < m; j += 4) {
    let sums = v128.load(at(ranks, j));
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

/** The address of a packed row's points: the grid itself for a complete row, and else `points`, once written. */
export function pointsOf(grid: usize, columns: usize, count: i32, m: i32, points: usize): usize {
  if (count == m) return grid;
  packPoints(grid, columns, count, points);
  return points;
}

/** Returns packed values `[from, to)` to their columns. The range that starts a row also writes its gaps. */
export function unpackRow<T = f32>(
  values: usize,
  columns: usize,
  from: i32,
  to: i32,
  count: i32,
  target: usize,
  m: i32,
): void {
  if (count == m) {
    copyFloats<T>(at<T>(target, from), at<T>(values, from), to - from);
    return;
  }
  if (from == 0 && to == count) fillFloats<T>(target, gapValue<T>(), m);
  else if (from == 0) {
    // Other threads are writing this row's other values.
    for (let k = 0, j = 0; k <= count; k++, j++) {
      for (const next = k < count ? intAt(columns, k) : m; j < next; j++) store<T>(at<T>(target, j), gapValue<T>());
    }
  }
  for (let k = from; k < to; k++) store<T>(at<T>(target, intAt(columns, k)), valueAt<T>(values, k));
}

/** The slope from each point to the next. Differences of the grid are taken in float64. */
export function writeChords<T>(t: usize, y: usize, count: i32, chords: usize): void {
  for (let k = 0; k + 1 < count; k += 2) {
    const rise = f64x2.sub(promotedPair<T>(y, k + 1), promotedPair<T>(y, k));
    v128.store(at(chords, 2 * k), f64x2.div(rise, f64x2.sub(doublePair(t, k + 1), doublePair(t, k))));
  }
}
