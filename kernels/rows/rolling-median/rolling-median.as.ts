// Rolling medians of each row's own values: short windows four rows at a time, long ones in a pair of heaps.
import { at, floatAt, intAt, rowAt } from "../../runtime/wasm/vector.as";
import { packRow, rowBytes, unpackRow } from "../observed/observed.as";

/** Takes `leaving` out of `size` sorted vectors and puts `entering` in, lane by lane. Infinity follows the last. */
function replaceSorted(sorted: usize, size: i32, leaving: v128, entering: v128): void {
  let below = f32x4.splat(-Infinity);
  let current = v128.load(sorted);
  for (const end = at(sorted, 4 * size); sorted != end; sorted += 16) {
    const next = v128.load(sorted, 16);
    const kept = v128.bitselect(current, next, f32x4.lt(current, leaving));
    v128.store(sorted, f32x4.pmax(below, f32x4.pmin(kept, entering)));
    below = kept;
    current = next;
  }
}

/** Element `k` of four rows that lie `stride` bytes apart. */
function gatherLanes(rows: usize, stride: usize, k: i32): v128 {
  const first = at(rows, k);
  let vector = v128.load32_zero(first);
  vector = v128.load32_lane(first + stride, vector, 1);
  vector = v128.load32_lane(first + 2 * stride, vector, 2);
  return v128.load32_lane(first + 3 * stride, vector, 3);
}

/** Writes a row from the medians of its windows, which lie `step` floats apart. Its ends repeat the outermost. */
function writeMedians(
  medians: usize,
  step: i32,
  window: i32,
  count: i32,
  columns: usize,
  packed: usize,
  target: usize,
  m: i32,
): void {
  for (let k = 0; k < count; k++) {
    store<f32>(at(packed, k), floatAt(medians, step * max(0, min(count - window, k - (window >> 1)))));
  }
  unpackRow(packed, columns, 0, count, count, target, m);
}

/**
 * An item is four rows, one in each SIMD lane, whose windows are kept sorted without a branch. Rows are padded with
 * infinities, so a short row's values are the lowest of its one window. Scratch: 12 padded rows, and 4 of `window`.
 */
export function sortedMedians(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  counts: usize,
  out: usize,
  n: i32,
  m: i32,
  window: i32,
): void {
  const stride = rowBytes(m);
  const columns = scratch + 4 * stride;
  const medians = columns + 4 * stride;
  const sorted = medians + 4 * stride;
  const infinity = f32x4.splat(Infinity);
  for (let row = 4 * from; row < 4 * to; row += 4) {
    let longest = window;
    for (let r = 0; r < 4; r++) {
      const count = packRow(x, mask, min(n - 1, row + r), m, scratch + r * stride, columns + r * stride);
      for (let k = count; k < m; k++) store<f32>(at(scratch + r * stride, k), Infinity);
      longest = max(longest, count);
    }
    for (let k = 0; k <= window; k++) v128.store(at(sorted, 4 * k), infinity);
    for (let k = 0; k < window; k++) replaceSorted(sorted, k + 1, infinity, gatherLanes(scratch, stride, k));
    for (let r = 0; r < min(4, n - row); r++) {
      const width = counts ? max(1, min(window, intAt(counts, row + r))) : window;
      store<f32>(
        at(medians, r),
        (floatAt(sorted, 4 * ((width - 1) >> 1) + r) + floatAt(sorted, 4 * (width >> 1) + r)) / 2,
      );
    }
    for (let k = 0; k + window < longest; k++) {
      replaceSorted(sorted, window, gatherLanes(scratch, stride, k), gatherLanes(scratch, stride, k + window));
      v128.store(at(medians, 4 * k + 4), v128.load(at(sorted, 4 * (window >> 1))));
    }
    for (let r = 0; r < min(4, n - row); r++) {
      const count = counts ? intAt(counts, row + r) : m;
      writeMedians(at(medians, r), 4, window, count, columns + r * stride, scratch, rowAt(out, row + r, m), m);
    }
  }
}

// A heap's entry is 8 bytes: a key, and the address of the word that records where the entry now lies.

function setEntry(entry: usize, key: f32, record: usize): void {
  store<f32>(entry, key);
  store<usize>(entry, record, 4);
  store<usize>(record, entry);
}

/** Puts a key in the place of entry `k` of a heap whose greatest key is first, and moves it to where it belongs. */
function sift(heap: usize, size: i32, k: i32, key: f32, record: usize): void {
  while (true) {
    let next = (k - 1) >> 1;
    if (k == 0 || floatAt(heap, 2 * next) >= key) {
      next = 2 * k + 1;
      if (next + 1 < size && floatAt(heap, 2 * next + 2) > floatAt(heap, 2 * next)) next++;
      if (next >= size || floatAt(heap, 2 * next) <= key) break;
    }
    setEntry(at(heap, 2 * k), floatAt(heap, 2 * next), load<usize>(at(heap, 2 * next), 4));
    k = next;
  }
  setEntry(at(heap, 2 * k), key, record);
}

/** Replaces the entry that `record` points to. The lower half of the window is one heap, the upper, negated, the next. */
function replaceInHeaps(lower: usize, width: i32, record: usize, value: f32): void {
  const lowerSize = (width + 1) >> 1;
  const upper = at(lower, 2 * lowerSize);
  const k = <i32>((load<usize>(record) - lower) >> 3);
  if (k < lowerSize) sift(lower, lowerSize, k, value, record);
  else sift(upper, width - lowerSize, k - lowerSize, -value, record);
  const greatest = load<f32>(lower);
  if (width == 1 || greatest <= -load<f32>(upper)) return;
  const greatestRecord = load<usize>(lower, 4);
  sift(lower, lowerSize, 0, -load<f32>(upper), load<usize>(upper, 4));
  sift(upper, width - lowerSize, 0, -greatest, greatestRecord);
}

/** An item is one row. Scratch: 3 padded rows, and 3 of `window`. */
export function heapMedians(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  out: usize,
  m: i32,
  window: i32,
): void {
  const columns = scratch + rowBytes(m);
  const medians = columns + rowBytes(m);
  const records = medians + rowBytes(m);
  const heaps = records + rowBytes(window);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, scratch, columns);
    const width = min(window, count);
    for (let k = 0; k < width; k++) setEntry(at(heaps, 2 * k), -Infinity, at(records, k));
    for (let k = 0; k < count; k++) {
      replaceInHeaps(heaps, width, at(records, k % width), floatAt(scratch, k));
      const median = width & 1 ? load<f32>(heaps) : (load<f32>(heaps) - floatAt(heaps, width)) / 2;
      store<f32>(at(medians, max(0, k + 1 - width)), median);
    }
    writeMedians(medians, 1, window, count, columns, scratch, rowAt(out, i, m), m);
  }
}
