import { at, copyFloats, fill, rowAt, transposeBlock } from "../runtime/wasm/vector.as";

// Scratch holds a histogram, then four arrays of `length + 4` integers: keys, indices, and a spare for each.
const HISTOGRAM = 2048;
/** Up to this many keys, comparing all pairs four at a time beats a radix sort. */
const MOST_COUNTED_KEYS = 80;
/** From this many keys, three passes over wide digits beat four over narrow ones. */
const FEWEST_WIDE_DIGIT_KEYS = 2048;

function arrayIn(scratch: usize, which: i32, length: i32): usize {
  return rowAt(at(scratch, HISTOGRAM), which, length + 4);
}

/** Floats as signed integers in the same order. Adding 0 makes -0 equal to 0. */
function toKeys(values: v128): v128 {
  const bits = f32x4.add(values, f32x4.splat(0));
  return v128.xor(bits, i32x4.shr_u(i32x4.shr_s(bits, 31), 1));
}

function keyAt(address: usize): i32 {
  return i32x4.extract_lane(toKeys(v128.load32_zero(address)), 0);
}

/** A key's place is the number of smaller keys, and of equal ones before it. */
function countingSort(keys: usize, indices: usize, count: i32, spare: usize): void {
  copyFloats(keys + spare, keys, count);
  copyFloats(indices + spare, indices, count);
  v128.store(at(keys + spare, count), i32x4.splat(i32.MAX_VALUE));
  fill(indices, -1, count);
  for (let i = 0; i < count; i++) {
    const key = v128.load32_splat(at(keys + spare, i));
    let below = i32x4.splat(0);
    for (let k = 0; k < count; k += 4) below = i32x4.sub(below, i32x4.lt_s(v128.load(at(keys + spare, k)), key));
    below = i32x4.add(below, v128.shuffle<i32>(below, below, 2, 3, 0, 1));
    let place = i32x4.extract_lane(below, 0) + i32x4.extract_lane(below, 1);
    while (load<i32>(at(indices, place)) >= 0) place++;
    store<i32>(at(keys, place), i32x4.extract_lane(key, 0));
    store<i32>(at(indices, place), load<i32>(at(indices + spare, i)));
  }
}

function bucketOf(histogram: usize, key: i32, shift: i32, digits: i32): usize {
  return at(histogram, ((key ^ i32.MIN_VALUE) >>> shift) & (digits - 1));
}

/** `gap` bytes separate the indices from their keys, and `spare` bytes both from their spares. */
function radixSort(histogram: usize, keys: usize, gap: usize, count: i32, spare: usize): void {
  const bits = count < FEWEST_WIDE_DIGIT_KEYS ? 8 : 11;
  const digits = 1 << bits;
  let source = keys;
  let target = keys + spare;
  for (let shift = 0; shift < 32; shift += bits) {
    const end = at(source, count);
    fill(histogram, 0, digits);
    for (let key = source; key != end; key += 4) {
      const bucket = bucketOf(histogram, load<i32>(key), shift, digits);
      store<i32>(bucket, load<i32>(bucket) + 1);
    }
    if (load<i32>(bucketOf(histogram, load<i32>(source), shift, digits)) == count) continue;
    const zero = i32x4.splat(0);
    let carried = zero;
    for (let digit = 0; digit < digits; digit += 4) {
      const sizes = v128.load(at(histogram, digit));
      let sums = i32x4.add(sizes, v128.shuffle<i32>(zero, sizes, 3, 4, 5, 6));
      sums = i32x4.add(carried, i32x4.add(sums, v128.shuffle<i32>(zero, sums, 2, 3, 4, 5)));
      v128.store(at(histogram, digit), i32x4.sub(sums, sizes));
      carried = v128.shuffle<i32>(sums, sums, 3, 3, 3, 3);
    }
    for (let key = source; key != end; key += 4) {
      const value = load<i32>(key);
      const bucket = bucketOf(histogram, value, shift, digits);
      const place = load<i32>(bucket);
      store<i32>(bucket, place + 1);
      store<i32>(at(target, place), value);
      store<i32>(at(target + gap, place), load<i32>(key + gap));
    }
    const sorted = target;
    target = source;
    source = sorted;
  }
  if (source == keys) return;
  copyFloats(keys, source, count);
  copyFloats(keys + gap, source + gap, count);
}

/** A stable sort of `count` keys from `start`, with their indices. */
function sortRange(scratch: usize, length: i32, start: i32, count: i32): void {
  const keys = at(arrayIn(scratch, 0, length), start);
  const gap = rowAt(0, 1, length + 4);
  if (count <= MOST_COUNTED_KEYS) countingSort(keys, keys + gap, count, 2 * gap);
  else radixSort(scratch, keys, gap, count, 2 * gap);
}

function endOfRun(keys: usize, start: i32, limit: i32): i32 {
  const key = load<i32>(at(keys, start));
  let end = start + 1;
  while (end < limit && load<i32>(at(keys, end)) == key) end++;
  return end;
}

/** Sorts a row's unmasked values into scratch by `x` alone, and gives their number. */
function sortRow(scratch: usize, x: usize, mask: usize, length: i32): i32 {
  const keys = arrayIn(scratch, 0, length);
  const indices = arrayIn(scratch, 1, length);
  for (let k = 0; k < length; k += 4) {
    v128.store(at(keys, k), toKeys(v128.load(at(x, k))));
    v128.store(at(indices, k), i32x4.add(i32x4.splat(k), i32x4(0, 1, 2, 3)));
  }
  let count = length;
  if (mask) {
    count = 0;
    for (let k = 0; k < length; k++) {
      store<i32>(at(keys, count), load<i32>(at(keys, k)));
      store<i32>(at(indices, count), k);
      count += <i32>(load<f32>(at(mask, k)) != 0);
    }
  }
  sortRange(scratch, length, 0, count);
  return count;
}

/** Replaces a run of equal keys by their second keys, in order. */
function breakTies(scratch: usize, tieBreak: usize, length: i32, start: i32, end: i32): void {
  const keys = arrayIn(scratch, 0, length);
  const indices = arrayIn(scratch, 1, length);
  for (let k = start; k < end; k++) store<i32>(at(keys, k), keyAt(at(tieBreak, load<i32>(at(indices, k)))));
  if (endOfRun(keys, start, end) < end) sortRange(scratch, length, start, end - start);
}

export function rankRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  tieBreak: usize,
  mask: usize,
  out: usize,
  length: i32,
  highest: bool,
): void {
  const keys = arrayIn(scratch, 0, length);
  const indices = arrayIn(scratch, 1, length);
  for (let i = from; i < to; i++) {
    const row = rowAt(0, i, length);
    const count = sortRow(scratch, x + row, mask ? mask + row : 0, length);
    if (count < length) fill(out + row, 0, length);
    for (let start = 0; start < count;) {
      const runEnd = endOfRun(keys, start, count);
      if (tieBreak && runEnd - start > 1) breakTies(scratch, tieBreak + row, length, start, runEnd);
      while (start < runEnd) {
        const end = endOfRun(keys, start, runEnd);
        const rank: f32 = highest ? <f32>end : <f32>(start + 1 + end) * 0.5;
        for (; start < end; start++) store<f32>(at(out + row, load<i32>(at(indices, start))), rank);
      }
    }
  }
}

export function pickRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  tieBreak: usize,
  mask: usize,
  positions: usize,
  values: usize,
  indices: usize,
  length: i32,
  count: i32,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt(0, i, length);
    const observed = sortRow(scratch, x + row, mask ? mask + row : 0, length);
    for (let start = 0; tieBreak && start < observed;) {
      const end = endOfRun(arrayIn(scratch, 0, length), start, observed);
      if (end - start > 1) breakTies(scratch, tieBreak + row, length, start, end);
      start = end;
    }
    for (let k = i * count; k < (i + 1) * count; k++) {
      const position = load<i32>(at(positions, k));
      const index = position < 0 ? 0 : load<i32>(at(arrayIn(scratch, 1, length), position));
      store<i32>(at(indices, k), index);
      store<f32>(at(values, k), position < 0 ? 0 : load<f32>(at(x + row, index)));
    }
  }
}

/** An item is `band` rows of `x`, a multiple of 4. */
export function transposeBands(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  out: usize,
  n: i32,
  m: i32,
  band: i32,
): void {
  for (let top = from * band; top < to * band; top += band) {
    const bottom = min(n, top + band);
    for (let j = 0; j < m; j += 4) {
      let i = top;
      for (; j + 4 <= m && i + 4 <= bottom; i += 4) {
        transposeBlock(at(rowAt(x, i, m), j), 4 * m, at(rowAt(out, j, n), i), 4 * n);
      }
      for (; i < bottom; i++) {
        for (let k = j; k < min(m, j + 4); k++) store<f32>(at(rowAt(out, k, n), i), load<f32>(at(rowAt(x, i, m), k)));
      }
    }
  }
}
