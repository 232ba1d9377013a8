// A row lies in scratch, in float64, while it goes through its steps. A step gives the row's new length, or 0 to fail.
import {
  at,
  at64,
  copyFloats,
  dot,
  doubleAt,
  doublePair,
  fillFloats,
  firstLanes,
  intAt,
  leastLane,
  promotedPair,
  rowAt,
  setDouble,
  storeLanes,
  sumLanes,
  valueAt,
} from "../../runtime/wasm/vector.as";

/** As `ROW_STEPS`, which says what they do. */
// prettier-ignore
enum Step {
  Pack, Respace, Select, Centre, Differences, Flatten, NonNegative, NonZero, Shares, Roots, UnitLength, Standardise, RootSlopes,
  LagSigns, Sum, Mean, SumOfSquares, Max, Min, Smallest, Rise, RatioOfMeans,
}

function sum(row: usize, count: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    low = f64x2.add(low, doublePair(row, j));
    high = f64x2.add(high, doublePair(row, j + 2));
  }
  let total = sumLanes<f64>(f64x2.add(low, high));
  for (; j < count; j++) total += doubleAt(row, j);
  return total;
}

/** The least value for `sign` 1, and the greatest for -1. */
function extreme(row: usize, count: i32, sign: f64): f64 {
  const signs = f64x2.splat(sign);
  let low = f64x2.splat(sign * doubleAt(row, count - 1));
  let high = low;
  let j = 0;
  for (; j + 4 <= count; j += 4) {
    low = f64x2.pmin(low, f64x2.mul(signs, doublePair(row, j)));
    high = f64x2.pmin(high, f64x2.mul(signs, doublePair(row, j + 2)));
  }
  if (j + 2 <= count) low = f64x2.pmin(low, f64x2.mul(signs, doublePair(row, j)));
  return sign * leastLane<f64>(f64x2.pmin(low, high));
}

function smallest(row: usize, count: i32): f64 {
  let least: f64 = Infinity;
  for (let j = 0; j < count; j++)
    if (abs(doubleAt(row, j)) < least && doubleAt(row, j) != 0) least = abs(doubleAt(row, j));
  return least < Infinity ? least : 0;
}

function subtract(row: usize, count: i32, shift: f64): void {
  for (let j = 0; j < count; j += 2) v128.store(at64(row, j), f64x2.sub(doublePair(row, j), f64x2.splat(shift)));
}

function subtractRow(row: usize, count: i32, other: usize): void {
  for (let j = 0; j < count; j += 2) v128.store(at64(row, j), f64x2.sub(doublePair(row, j), doublePair(other, j)));
}

/** A product with the reciprocal would round twice, and so set a curve apart from its multiples. */
function divide(row: usize, count: i32, divisor: f64): i32 {
  for (let j = 0; j < count; j += 2) v128.store(at64(row, j), f64x2.div(doublePair(row, j), f64x2.splat(divisor)));
  return divisor == 0 ? 0 : count;
}

function only(row: usize, value: f64): i32 {
  store<f64>(row, value);
  return 1;
}

/** Leaves the points of the values that it keeps in `kept`. */
function pack(row: usize, count: i32, points: usize, kept: usize): i32 {
  let length = 0;
  for (let j = 0; j < count; j++) {
    const value = doubleAt(row, j);
    if (points) setDouble(kept, length, doubleAt(points, j));
    setDouble(row, length, value);
    length += <i32>(value == value);
  }
  return length;
}

function respace(source: usize, count: i32, t: usize, evenWithin: f64, row: usize): i32 {
  const range = doubleAt(t, count - 1) - doubleAt(t, 0);
  for (let j = 1, k = 0; j < count - 1; j++) {
    const point = doubleAt(t, 0) + (range * j) / (count - 1);
    if (abs(point - doubleAt(t, j)) <= (evenWithin * range) / (count - 1)) continue;
    while (k < count - 2 && doubleAt(t, k + 1) <= point) k++;
    const share = (point - doubleAt(t, k)) / (doubleAt(t, k + 1) - doubleAt(t, k));
    setDouble(row, j, doubleAt(source, k) + share * (doubleAt(source, k + 1) - doubleAt(source, k)));
  }
  return count;
}

function flatten(row: usize, count: i32, noise: f64): i32 {
  const low = extreme(row, count, 1);
  const high = extreme(row, count, -1);
  if (high - low <= 2 * noise) fillFloats<f64>(row, abs(low + high) > 2 * noise ? (low + high) / 2 : 0, count);
  return count;
}

function standardise(row: usize, count: i32, noise: f64): i32 {
  if (extreme(row, count, -1) - extreme(row, count, 1) <= 2 * noise) return 0;
  subtract(row, count, doubleAt(row, 0));
  subtract(row, count, sum(row, count) / count);
  return divide(row, count, sqrt(dot<f64>(row, row, count) / count));
}

function rootSlopes(row: usize, count: i32, t: usize, noise: f64, chords: usize): i32 {
  if (count == 1) return only(row, 0);
  for (let j = 0; j < count - 1; j += 2) {
    const rise = f64x2.sub(doublePair(row, j + 1), doublePair(row, j));
    v128.store(at64(chords, j), f64x2.div(rise, f64x2.sub(doublePair(t, j + 1), doublePair(t, j))));
  }
  for (let k = 0; k < count; k++) {
    const start = max(0, min(k - 1, count - 3));
    const run = doubleAt(t, min(count - 1, start + 2)) - doubleAt(t, start);
    const share = (doubleAt(t, k) - doubleAt(t, start) + (doubleAt(t, k) - doubleAt(t, start + 1))) / run;
    const slope =
      doubleAt(chords, start) + (count > 2 ? share * (doubleAt(chords, start + 1) - doubleAt(chords, start)) : 0);
    setDouble(row, k, abs(slope) * run <= 2 * noise ? 0 : copysign(sqrt(abs(slope)), slope));
  }
  return count;
}

function lagSigns(source: usize, count: i32, lags: usize, noise: f64, row: usize): i32 {
  const ones = f64x2.splat(1);
  const noises = f64x2.splat(noise);
  let length = 0;
  for (let lag = intAt(lags, 0); lag < intAt(lags, 1); length += count - lag++) {
    for (let j = 0; j + lag < count; j += 2) {
      const gap = f64x2.sub(doublePair(source, j), doublePair(source, j + lag));
      const above = v128.and(ones, f64x2.gt(gap, noises));
      v128.store(at64(row, length + j), f64x2.sub(above, v128.and(ones, f64x2.gt(f64x2.neg(gap), noises))));
    }
  }
  return length;
}

function ratioOfMeans(row: usize, count: i32, split: i32, noise: f64): i32 {
  const divisor = sum(at64(row, split), count - split) / (count - split);
  return abs(divisor) > noise ? only(row, abs(sum(row, split) / split / divisor)) : 0;
}

function framedPair(row: usize, j: i32, shifts: usize, factors: usize): v128 {
  return f32x4.demote_f64x2_zero(
    f64x2.mul(f64x2.sub(doublePair(row, j), doublePair(shifts, j)), doublePair(factors, j)),
  );
}

/** Gives the largest magnitude. */
function storeFramed(row: usize, width: i32, shifts: usize, factors: usize, target: usize): f32 {
  let size = f32x4.splat(0);
  for (let j = 0; j < width; j += 4) {
    const joined = v128.shuffle<f64>(
      framedPair(row, j, shifts, factors),
      framedPair(row, j + 2, shifts, factors),
      0,
      2,
    );
    let values = v128.and(joined, f32x4.eq(joined, joined));
    if (j + 4 > width) values = v128.and(values, firstLanes(width - j));
    storeLanes<f32>(at(target, j), values, width - j);
    size = f32x4.pmax(size, f32x4.abs(values));
  }
  return -leastLane(f32x4.neg(size));
}

/** An item is one row. `steps` ends with -1. Scratch holds three rows of `room` values. */
export function applySteps<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  steps: usize,
  columns: usize,
  points: usize,
  center: usize,
  errors: usize,
  shifts: usize,
  factors: usize,
  out: usize,
  sizes: usize,
  failures: usize,
  m: i32,
  width: i32,
  room: i32,
  selected: i32,
  split: i32,
  evenWithin: f64,
): void {
  const row = scratch;
  const spare = at64(row, room);
  const kept = at64(spare, room);
  for (let i = from; i < to; i++) {
    const source = rowAt<T>(x, i, m);
    for (let j = 0; j + 1 < m; j += 2) v128.store(at64(row, j), promotedPair<T>(source, j));
    setDouble(row, m - 1, <f64>valueAt<T>(source, m - 1));
    // Vectors run past the end, where a stale value could be slow to compute with.
    v128.store(at64(row, m), f64x2.splat(0));
    const noise = errors ? doubleAt(errors, i) : 0;
    let count = m;
    let place = 0;
    for (; count > 0 && intAt(steps, place) >= 0; place++) {
      const step = intAt(steps, place);
      if (step == Step.Respace || step == Step.Select || step == Step.LagSigns) copyFloats<f64>(spare, row, count);
      if (step == Step.Pack) count = pack(row, count, points, kept);
      else if (step == Step.Respace) count = respace(spare, count, kept, evenWithin, row);
      else if (step == Step.Select)
        for (count = 0; count < selected; count++) setDouble(row, count, doubleAt(spare, intAt(columns, count)));
      else if (step == Step.Centre) subtractRow(row, count, center);
      else if (step == Step.LagSigns) count = lagSigns(spare, count, columns, noise, row);
      else if (step == Step.RootSlopes) count = rootSlopes(row, count, points, noise, spare);
      else if (step == Step.RatioOfMeans) count = ratioOfMeans(row, count, split, noise);
      else count = applyInPlace(step, row, count, noise);
    }
    store<u8>(failures + i, <u8>(count == 0 ? place : 0));
    fillFloats<f64>(at64(row, count), NaN, width - count);
    if (!shifts) copyFloats<f64>(rowAt<f64>(out, i, width), row, width);
    store<f32>(at(sizes, i), shifts ? storeFramed(row, width, shifts, factors, rowAt(out, i, width)) : 0);
  }
}

function applyInPlace(step: i32, row: usize, count: i32, noise: f64): i32 {
  switch (step) {
    case Step.Differences:
      for (let j = 0; j < count - 1; j += 2)
        v128.store(at64(row, j), f64x2.sub(doublePair(row, j + 1), doublePair(row, j)));
      return count - 1;
    case Step.Flatten:
      return flatten(row, count, noise);
    case Step.NonNegative:
      return extreme(row, count, 1) < 0 ? 0 : count;
    case Step.NonZero:
      for (let j = 0; j < count; j++) if (doubleAt(row, j) == 0) return 0;
      return count;
    case Step.Shares:
      return divide(row, count, sum(row, count));
    case Step.Roots:
      for (let j = 0; j < count; j += 2) v128.store(at64(row, j), f64x2.sqrt(doublePair(row, j)));
      return count;
    case Step.UnitLength:
      return divide(row, count, sqrt(dot<f64>(row, row, count)));
    case Step.Standardise:
      return standardise(row, count, noise);
    case Step.Sum:
      return only(row, sum(row, count));
    case Step.Mean:
      return only(row, sum(row, count) / count);
    case Step.SumOfSquares:
      return only(row, dot<f64>(row, row, count));
    case Step.Max:
      return only(row, extreme(row, count, -1));
    case Step.Min:
      return only(row, extreme(row, count, 1));
    case Step.Smallest:
      return only(row, smallest(row, count));
    default:
      return only(row, doubleAt(row, count - 1) - doubleAt(row, 0));
  }
}
