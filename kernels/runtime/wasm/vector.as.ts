// Addressing and vector helpers, small enough that the optimiser inlines them.
// `T` is `f32` unless given: a kernel written for both precisions must pass its own to every one of them.

/** The elements in a vector. */
export function lanes<T>(): i32 {
  return 16 >> (<i32>alignof<T>());
}

/** The address of element `index`. */
export function at<T = f32>(base: usize, index: i32): usize {
  return base + ((<usize>index) << alignof<T>());
}

export function rowAt<T = f32>(base: usize, row: i32, columns: i32): usize {
  return base + ((<usize>row * <usize>columns) << alignof<T>());
}

export function valueAt<T>(base: usize, index: i32): T {
  return load<T>(at<T>(base, index));
}

export function vectorAt<T>(base: usize, index: i32): v128 {
  return v128.load(at<T>(base, index));
}

/** What stands in a gap: 0 beside a mask in float32, and NaN in float64. */
export function gapValue<T>(): T {
  return <T>(sizeof<T>() == 8 ? NaN : 0);
}

/** Stores the first `count` lanes, or all if there are fewer. */
export function storeLanes<T>(target: usize, values: v128, count: i32): void {
  if (count >= lanes<T>()) v128.store(target, values);
  else if (sizeof<T>() == 8) v128.store64_lane(target, values, 0);
  else {
    v128.store32_lane(target, values, 0);
    if (count > 1) v128.store32_lane(target, values, 1, 4);
    if (count > 2) v128.store32_lane(target, values, 2, 8);
  }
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

/** Elements `index` and `index + 1`, in float64. */
export function promotedPair<T = f32>(base: usize, index: i32): v128 {
  if (sizeof<T>() == 8) return doublePair(base, index);
  else return f64x2.promote_low_f32x4(v128.load64_zero(at(base, index)));
}

/** Stores two float64 values as elements `index` and `index + 1`. */
export function storePair<T>(base: usize, index: i32, pair: v128): void {
  if (sizeof<T>() == 8) v128.store(at64(base, index), pair);
  else v128.store64_lane(at(base, index), f32x4.demote_f64x2_zero(pair), 0);
}

/** All bits set in the first `count` lanes. */
export function firstLanes(count: i32): v128 {
  return i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count));
}

/** `a * b + c`, fused where the runtime has relaxed SIMD. */
export function madd<T = f32>(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return v128.relaxed_madd<T>(a, b, c);
  else return v128.add<T>(v128.mul<T>(a, b), c);
}

export function sumLanes<T = f32>(v: v128): T {
  const pairs = sizeof<T>() == 8 ? v : f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return <T>(v128.extract_lane<T>(pairs, 0) + v128.extract_lane<T>(pairs, 1));
}

export function leastLane<T = f32>(v: v128): T {
  const pairs = sizeof<T>() == 8 ? v : f32x4.pmin(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return min<T>(v128.extract_lane<T>(pairs, 0), v128.extract_lane<T>(pairs, 1));
}

export function dot<T = f32>(a: usize, b: usize, length: i32): T {
  let low = f32x4.splat(0);
  let high = low;
  let k = 0;
  for (; k + 2 * lanes<T>() <= length; k += 2 * lanes<T>()) {
    low = madd<T>(vectorAt<T>(a, k), vectorAt<T>(b, k), low);
    high = madd<T>(v128.load(at<T>(a, k), 16), v128.load(at<T>(b, k), 16), high);
  }
  if (k + lanes<T>() <= length) {
    low = madd<T>(vectorAt<T>(a, k), vectorAt<T>(b, k), low);
    k += lanes<T>();
  }
  let sum = sumLanes<T>(v128.add<T>(low, high));
  for (; k < length; k++) sum = <T>(sum + valueAt<T>(a, k) * valueAt<T>(b, k));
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
    const difference = load<f32>(at(a, k)) - load<f32>(at(b, k));
    sum += difference * difference;
  }
  return sum;
}

/** For short runs: `memory.copy` is a call out of WebAssembly, and on shared memory a slow one. */
export function copyFloats<T = f32>(target: usize, source: usize, count: i32): void {
  let j = 0;
  for (; j + lanes<T>() <= count; j += lanes<T>()) v128.store(at<T>(target, j), vectorAt<T>(source, j));
  for (; j < count; j++) store<T>(at<T>(target, j), valueAt<T>(source, j));
}

export function fillFloats<T>(target: usize, value: T, count: i32): void {
  let k = 0;
  for (; k + lanes<T>() <= count; k += lanes<T>()) v128.store(at<T>(target, k), v128.splat<T>(value));
  for (; k < count; k++) store<T>(at<T>(target, k), value);
}

/** `memory.fill` is a slow call on shared memory. */
export function fill(target: usize, value: i32, count: i32): void {
  let k = 0;
  for (; k + 4 <= count; k += 4) v128.store(at(target, k), i32x4.splat(value));
  for (; k < count; k++) store<i32>(at(target, k), value);
}
