// Addressing and vector helpers, small enough that the optimiser inlines them.

/** The address of 4-byte element `index`. */
export function at(base: usize, index: i32): usize {
  return base + ((<usize>index) << 2);
}

/** The address of a row of 4-byte elements. */
export function rowAt(base: usize, row: i32, columns: i32): usize {
  return base + ((<usize>row * <usize>columns) << 2);
}

/** The address of 8-byte element `index`. */
export function at64(base: usize, index: i32): usize {
  return base + ((<usize>index) << 3);
}

export function floatAt(base: usize, index: i32): f32 {
  return load<f32>(at(base, index));
}

export function intAt(base: usize, index: i32): i32 {
  return load<i32>(at(base, index));
}

export function doubleAt(base: usize, index: i32): f64 {
  return load<f64>(at64(base, index));
}

export function setDouble(base: usize, index: i32, value: f64): void {
  store<f64>(at64(base, index), value);
}

export function doublePair(base: usize, index: i32): v128 {
  return v128.load(at64(base, index));
}

/** Elements `index` and `index + 1` of a float32 array, in float64. */
export function promotedPair(base: usize, index: i32): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at(base, index)));
}

/** All bits set in the first `count` lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

/** `a * b + c`, fused where the runtime has relaxed SIMD. */
export function madd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(a, b, c);
  else return f32x4.add(f32x4.mul(a, b), c);
}

export function sumLanes(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

export function leastLane(v: v128): f32 {
  const pairs = f32x4.pmin(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return min(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

export function dot(a: usize, b: usize, length: i32): f32 {
  let low = f32x4.splat(0);
  let high = low;
  let k = 0;
  for (; k + 8 <= length; k += 8) {
    low = madd(v128.load(at(a, k)), v128.load(at(b, k)), low);
    high = madd(v128.load(at(a, k), 16), v128.load(at(b, k), 16), high);
  }
  if (k + 4 <= length) {
    low = madd(v128.load(at(a, k)), v128.load(at(b, k)), low);
    k += 4;
  }
  let sum = sumLanes(f32x4.add(low, high));
  for (; k < length; k++) sum += load<f32>(at(a, k)) * load<f32>(at(b, k));
  return sum;
}

/** Swaps rows and columns of a 4 by 4 block of floats. Strides are in bytes. */
export function transposeBlock(source: usize, sourceStride: usize, target: usize, targetStride: usize): void {
  const a = v128.load(source);
  const b = v128.load(source + sourceStride);
  const c = v128.load(source + 2 * sourceStride);
  const d = v128.load(source + 3 * sourceStride);
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(target, v128.shuffle<f64>(abLow, cdLow, 0, 2));
  v128.store(target + targetStride, v128.shuffle<f64>(abLow, cdLow, 1, 3));
  v128.store(target + 2 * targetStride, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
  v128.store(target + 3 * targetStride, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
}

/** The sum of squared differences. It may stop early, with a partial sum, once that exceeds `limit`. */
export function squaredDistance(a: usize, b: usize, length: i32, limit: f32): f32 {
  let low = f32x4.splat(0);
  let high = low;
  let k = 0;
  for (; k + 8 <= length; k += 8) {
    const first = f32x4.sub(v128.load(at(a, k)), v128.load(at(b, k)));
    const second = f32x4.sub(v128.load(at(a, k), 16), v128.load(at(b, k), 16));
    low = madd(first, first, low);
    high = madd(second, second, high);
    if ((k & 56) == 56 && sumLanes(f32x4.add(low, high)) > limit) return sumLanes(f32x4.add(low, high));
  }
  let sum = sumLanes(f32x4.add(low, high));
  for (; k < length; k++) {
    const gap = load<f32>(at(a, k)) - load<f32>(at(b, k));
    sum += gap * gap;
  }
  return sum;
}

/** For short runs: `memory.copy` is a call out of WebAssembly, and on shared memory a slow one. */
export function copyFloats(target: usize, source: usize, count: i32): void {
  let j = 0;
  for (; j + 4 <= count; j += 4) v128.store(at(target, j), v128.load(at(source, j)));
  for (; j < count; j++) store<u32>(at(target, j), load<u32>(at(source, j)));
}

/** `memory.fill` is a slow call on shared memory. */
export function fill(target: usize, value: i32, count: i32): void {
  let k = 0;
  for (; k + 4 <= count; k += 4) v128.store(at(target, k), i32x4.splat(value));
  for (; k < count; k++) store<i32>(at(target, k), value);
}
