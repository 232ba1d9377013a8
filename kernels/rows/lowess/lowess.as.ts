// Lowess in two layouts. On a shared grid each SIMD lane is a row, and the distance weights come ready from the host.
// A row on its own points fills the lanes with consecutive values, and works its weights out as it goes.
// plan.ts explains the constants.
import {
  at,
  doubleAt,
  firstLanes,
  floatAt,
  intAt,
  madd,
  rowAt,
  sumLanes,
  transposeBlock,
} from "../../runtime/wasm/vector.as";
import { packPoints, packRow, rowBytes, unpackRow } from "../observed/observed.as";
import { neighbourCount, nextFit, slideWindow } from "./plan.as";

const ROBUST_PASSES = 3;
const ROUNDING: f32 = 1 / 4194304.0;

function vectorAt(base: usize, index: i32): v128 {
  return v128.load(at(base, 4 * index));
}

/** `(1 - u ** 3) ** 3` or `(1 - u ** 2) ** 2` of `u >= 0`, rounded to 1 and 0 near the ends. */
function taper(u: v128, cubic: bool): v128 {
  const kept = v128.and(u, f32x4.gt(u, f32x4.splat(0.001)));
  const square = f32x4.mul(kept, kept);
  const fall = f32x4.sub(f32x4.splat(1), cubic ? f32x4.mul(square, kept) : square);
  const weight = f32x4.mul(fall, fall);
  return v128.and(cubic ? f32x4.mul(weight, fall) : weight, f32x4.le(u, f32x4.splat(0.999)));
}

function swapHalves(v: v128): v128 {
  return v128.shuffle<i32>(v, v, 2, 3, 0, 1);
}

function swapNeighbours(v: v128): v128 {
  return v128.shuffle<i32>(v, v, 1, 0, 3, 2);
}

/** How many of `vectors` are above `limit`, compared as integers: in each lane, or in all together if `pooled`. */
function countAbove(values: usize, vectors: i32, limit: v128, pooled: bool): v128 {
  let even = i32x4.splat(0);
  let odd = even;
  const end = at(values, 4 * vectors);
  for (; values + 48 < end; values += 64) {
    even = i32x4.sub(even, i32x4.add(i32x4.gt_s(v128.load(values), limit), i32x4.gt_s(v128.load(values, 16), limit)));
    odd = i32x4.sub(odd, i32x4.add(i32x4.gt_s(v128.load(values, 32), limit), i32x4.gt_s(v128.load(values, 48), limit)));
  }
  for (; values < end; values += 16) even = i32x4.sub(even, i32x4.gt_s(v128.load(values), limit));
  even = i32x4.add(even, odd);
  if (!pooled) return even;
  even = i32x4.add(even, swapHalves(even));
  return i32x4.add(even, swapNeighbours(even));
}

/**
 * The median of `count` numbers in `[0, most]`; any padding is -1. The bits of such floats order as integers do, so
 * bisecting them finds a limit with half of the numbers above it without moving any, and without a branch a number.
 */
function median(values: usize, vectors: i32, count: i32, most: v128, pooled: bool): v128 {
  const wanted = i32x4.splat(count - (count >> 1));
  let low = i32x4.splat(-1);
  let high = most;
  let aboveLow = i32x4.splat(count);
  while (v128.any_true(v128.and(i32x4.ne(aboveLow, wanted), i32x4.gt_s(i32x4.sub(high, low), i32x4.splat(1))))) {
    // Until a lower bound is known, try a sixteenth of the upper one: medians are seldom far below the greatest value.
    const half = i32x4.add(low, i32x4.shr_u(i32x4.sub(high, low), 1));
    const middle = i32x4.max_s(half, i32x4.sub(high, i32x4.splat(4 << 23)));
    const above = countAbove(values, vectors, middle, pooled);
    const rises = i32x4.ge_s(above, wanted);
    low = v128.bitselect(middle, low, rises);
    aboveLow = v128.bitselect(above, aboveLow, rises);
    high = v128.bitselect(high, middle, rises);
  }
  let lower = i32x4.splat(0);
  let upper = most;
  for (let k = 0; k < vectors; k++) {
    const value = vectorAt(values, k);
    const isAbove = i32x4.gt_s(value, low);
    lower = i32x4.max_s(lower, v128.andnot(value, isAbove));
    upper = i32x4.min_u(upper, v128.or(value, v128.not(isAbove)));
  }
  if (pooled) {
    lower = i32x4.max_s(lower, swapHalves(lower));
    lower = i32x4.max_s(lower, swapNeighbours(lower));
    upper = i32x4.min_s(upper, swapHalves(upper));
    upper = i32x4.min_s(upper, swapNeighbours(upper));
  }
  if (count & 1) return upper;
  return f32x4.mul(f32x4.splat(0.5), f32x4.add(upper, v128.bitselect(lower, upper, i32x4.eq(aboveLow, wanted))));
}

/** Writes robustness weights from the residuals of a fit. Returns all ones where the residuals are not negligible. */
function weighResiduals(y: usize, fitted: usize, count: i32, pooled: bool, robustness: usize): v128 {
  const vectors = pooled ? (count + 3) >> 2 : count;
  let sum = f32x4.splat(0);
  let most = sum;
  for (let k = 0; k < vectors; k++) {
    let residual = f32x4.abs(f32x4.sub(vectorAt(y, k), vectorAt(fitted, k)));
    residual = v128.and(residual, f32x4.gt(residual, f32x4.mul(f32x4.splat(ROUNDING), f32x4.abs(vectorAt(y, k)))));
    const inside = pooled ? firstLanes(count - 4 * k) : i32x4.splat(-1);
    sum = f32x4.add(sum, v128.and(residual, inside));
    most = f32x4.pmax(most, v128.and(residual, inside));
    v128.store(at(robustness, 4 * k), v128.or(residual, v128.not(inside)));
  }
  if (pooled) {
    sum = f32x4.splat(sumLanes(sum));
    most = f32x4.pmax(most, swapHalves(most));
    most = f32x4.pmax(most, swapNeighbours(most));
  }
  const cutoff = f32x4.mul(f32x4.splat(6), median(robustness, vectors, count, most, pooled));
  const active = f32x4.gt(cutoff, f32x4.mul(sum, f32x4.splat(1e-7 / <f32>count)));
  const divisor = v128.bitselect(cutoff, f32x4.splat(1), active);
  for (let k = 0; k < vectors; k++)
    v128.store(at(robustness, 4 * k), taper(f32x4.div(vectorAt(robustness, k), divisor), false));
  return active;
}

/** A line's value at distance 0, from weighted sums about the mean distance `centre`; `own` if there is no weight. */
function lineAtZero(total: v128, centre: v128, level: v128, spread: v128, cross: v128, least: v128, own: v128): v128 {
  const tilt = v128.and(f32x4.mul(centre, f32x4.div(cross, spread)), f32x4.gt(spread, f32x4.mul(least, total)));
  return v128.bitselect(f32x4.sub(level, tilt), own, f32x4.gt(total, f32x4.splat(0)));
}

/** The first pass is linear. It sums differences from the point's own value, so that a straight stretch stays exact. */
function linearFit(y: usize, own: v128, filter: usize, neighbours: i32): v128 {
  let even = f32x4.splat(0);
  let odd = even;
  const end = at(y, 4 * neighbours);
  for (; y + 16 < end; y += 32, filter += 8) {
    even = madd(f32x4.sub(v128.load(y), own), v128.load32_splat(filter), even);
    odd = madd(f32x4.sub(v128.load(y, 16), own), v128.load32_splat(filter, 4), odd);
  }
  if (y < end) even = madd(f32x4.sub(v128.load(y), own), v128.load32_splat(filter), even);
  return f32x4.add(own, f32x4.add(even, odd));
}

/** A robust fit from one sweep of moments. `taps` holds a weight and a distance for each neighbour. */
function robustFit(y: usize, robustness: usize, own: v128, taps: usize, neighbours: i32, least: v128): v128 {
  let total = f32x4.splat(0);
  let first = total;
  let second = total;
  let sum = total;
  let cross = total;
  const toRobustness = robustness - y;
  const end = at(y, 4 * neighbours);
  for (let value = y, tap = taps; value < end; value += 16, tap += 8) {
    const u = v128.load32_splat(tap, 4);
    const weight = f32x4.mul(v128.load(value + toRobustness), v128.load32_splat(tap));
    const lever = f32x4.mul(weight, u);
    const height = v128.load(value);
    total = f32x4.add(total, weight);
    first = f32x4.add(first, lever);
    second = madd(lever, u, second);
    sum = madd(weight, height, sum);
    cross = madd(lever, height, cross);
  }
  const centre = f32x4.div(first, total);
  const level = f32x4.div(sum, total);
  let spread = f32x4.sub(second, f32x4.mul(centre, first));
  cross = f32x4.sub(cross, f32x4.mul(level, first));
  // Where the weight lies far to one side, those differences have cancelled: sum again about the means.
  if (v128.any_true(f32x4.lt(spread, f32x4.mul(second, f32x4.splat(0.125))))) {
    spread = cross = f32x4.splat(0);
    for (let value = y, tap = taps; value < end; value += 16, tap += 8) {
      const u = f32x4.sub(v128.load32_splat(tap, 4), centre);
      const lever = f32x4.mul(f32x4.mul(v128.load(value + toRobustness), v128.load32_splat(tap)), u);
      spread = madd(lever, u, spread);
      cross = madd(lever, f32x4.sub(v128.load(value), level), cross);
    }
  }
  return lineAtZero(total, centre, level, spread, cross, least, own);
}

/** Four rows become one vector a column; rows past the last repeat it. */
function interleaveRows(x: usize, firstRow: i32, n: i32, m: i32, y: usize): void {
  let j = 0;
  if (firstRow + 4 <= n) {
    for (; j + 4 <= m; j += 4) transposeBlock(at(rowAt(x, firstRow, m), j), 4 * m, at(y, 4 * j), 16);
  }
  for (; j < m; j++) {
    for (let r = 0; r < 4; r++) store<f32>(at(y, 4 * j + r), floatAt(rowAt(x, min(n - 1, firstRow + r), m), j));
  }
}

function separateRows(fitted: usize, firstRow: i32, n: i32, m: i32, out: usize): void {
  let j = 0;
  if (firstRow + 4 <= n) {
    for (; j + 4 <= m; j += 4) transposeBlock(at(fitted, 4 * j), 16, at(rowAt(out, firstRow, m), j), 4 * m);
  }
  for (; j < m; j++) {
    for (let r = 0; r < min(4, n - firstRow); r++) {
      store<f32>(at(rowAt(out, firstRow + r, m), j), floatAt(fitted, 4 * j + r));
    }
  }
}

/**
 * An item is four rows. Fit `f` is at column `columns[f]`, on the window from `starts[f]`, and is flat if the variance
 * of its distances is below `leastVariances[f]`. `shares` places each column between its two fits. Scratch: 12 padded rows.
 */
export function lowessShared(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  columns: usize,
  starts: usize,
  filters: usize,
  taps: usize,
  leastVariances: usize,
  shares: usize,
  out: usize,
  n: i32,
  m: i32,
  fits: i32,
  neighbours: i32,
): void {
  const y = scratch;
  const robustness = y + 4 * rowBytes(m);
  const fitted = robustness + 4 * rowBytes(m);
  for (let item = from; item < to; item++) {
    interleaveRows(x, 4 * item, n, m, y);
    let active = i32x4.splat(-1);
    for (let pass = 0; v128.any_true(active); pass++) {
      let previous = f32x4.splat(0);
      for (let f = 0, j = 0; f < fits; f++) {
        const column = intAt(columns, f);
        const window = at(0, 4 * intAt(starts, f));
        const own = vectorAt(y, column);
        let value: v128;
        if (pass == 0) value = linearFit(y + window, own, rowAt(filters, f, neighbours), neighbours);
        else {
          const least = v128.load32_splat(at(leastVariances, f));
          value = robustFit(y + window, robustness + window, own, rowAt(taps, f, 2 * neighbours), neighbours, least);
          value = v128.bitselect(value, vectorAt(fitted, column), active);
        }
        const rise = f32x4.sub(value, previous);
        for (; j < column; j++) v128.store(at(fitted, 4 * j), madd(v128.load32_splat(at(shares, j)), rise, previous));
        v128.store(at(fitted, 4 * j++), value);
        previous = value;
      }
      if (pass == ROBUST_PASSES) break;
      active = v128.and(active, weighResiduals(y, fitted, m, false, robustness));
    }
    separateRows(fitted, 4 * item, n, m, out);
  }
}

/** Distances from `origin` to points `k` to `k + 3`, times `factor`. */
function distances(t: usize, k: i32, origin: v128, factor: v128): v128 {
  const low = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(at(t, 2 * k)), origin), factor));
  const high = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(at(t, 2 * k), 16), origin), factor));
  return v128.shuffle<f64>(low, high, 0, 2);
}

/** The fit at point `k` of one packed row. `taps` is working space for two floats a neighbour. */
function localLine(
  t: usize,
  y: usize,
  robustness: usize,
  k: i32,
  start: i32,
  neighbours: i32,
  range: f64,
  taps: usize,
): f32 {
  const point = doubleAt(t, k);
  const perRadius = 1 / max(point - doubleAt(t, start), doubleAt(t, start + neighbours - 1) - point);
  // Heights count from the point's own value, as in `linearFit`, unless that is an outlier and would drown them.
  const base = f32x4.splat(floatAt(robustness, k) > 0 ? floatAt(y, k) : 0);
  const end = start + neighbours;
  let total = f32x4.splat(0);
  let first = total;
  let sum = total;
  for (let j = start, tap = taps; j < end; j += 4, tap += 32) {
    const inside = firstLanes(end - j);
    const u = v128.and(distances(t, j, f64x2.splat(point), f64x2.splat(perRadius)), inside);
    const weight = v128.and(f32x4.mul(taper(f32x4.abs(u), true), v128.load(at(robustness, j))), inside);
    v128.store(tap, weight);
    v128.store(tap, u, 16);
    total = f32x4.add(total, weight);
    first = madd(weight, u, first);
    sum = madd(weight, f32x4.sub(v128.load(at(y, j)), base), sum);
  }
  total = f32x4.splat(sumLanes(total));
  const centre = f32x4.div(f32x4.splat(sumLanes(first)), total);
  const level = f32x4.div(f32x4.splat(sumLanes(sum)), total);
  let spread = f32x4.splat(0);
  let cross = spread;
  for (let j = start, tap = taps; j < end; j += 4, tap += 32) {
    const u = f32x4.sub(v128.load(tap, 16), centre);
    const lever = f32x4.mul(v128.load(tap), u);
    spread = madd(lever, u, spread);
    cross = madd(lever, f32x4.sub(f32x4.sub(v128.load(at(y, j)), base), level), cross);
  }
  const flat = 0.001 * range * perRadius;
  spread = f32x4.splat(sumLanes(spread));
  cross = f32x4.splat(sumLanes(cross));
  const own = f32x4.sub(v128.load32_splat(at(y, k)), base);
  const height = lineAtZero(total, centre, level, spread, cross, f32x4.splat(<f32>(flat * flat)), own);
  return f32x4.extract_lane(f32x4.add(base, height), 0);
}

/** One pass over a packed row. */
function fitRow(t: usize, y: usize, robustness: usize, count: i32, neighbours: i32, taps: usize, fitted: usize): void {
  const range = doubleAt(t, count - 1) - doubleAt(t, 0);
  for (let k = 0, start = 0, previous = 0; k < count; previous = k, k = nextFit(t, count, k)) {
    start = slideWindow(t, count, neighbours, k, start);
    store<f32>(at(fitted, k), localLine(t, y, robustness, k, start, neighbours, range, taps));
    for (let j = previous + 1; j < k; j++) {
      const share = <f32>((doubleAt(t, j) - doubleAt(t, previous)) / (doubleAt(t, k) - doubleAt(t, previous)));
      store<f32>(at(fitted, j), floatAt(fitted, previous) + share * (floatAt(fitted, k) - floatAt(fitted, previous)));
    }
  }
}

/** An item is one row, on its own points. Scratch: 8 padded rows. */
export function lowessPerRow(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  gridStride: i32,
  out: usize,
  m: i32,
  span: f64,
): void {
  const y = scratch;
  const columns = y + rowBytes(m);
  const robustness = columns + rowBytes(m);
  const fitted = robustness + rowBytes(m);
  const t = fitted + rowBytes(m);
  const taps = t + 2 * rowBytes(m);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, y, columns);
    const neighbours = neighbourCount(span, count);
    packPoints(rowAt<f64>(grid, i, gridStride), columns, count, t);
    for (let k = 0; k < count; k += 4) v128.store(at(robustness, k), f32x4.splat(1));
    for (let pass = 0; count > 1; pass++) {
      fitRow(t, y, robustness, count, neighbours, taps, fitted);
      if (pass == ROBUST_PASSES || !v128.any_true(weighResiduals(y, fitted, count, true, robustness))) break;
    }
    unpackRow(count > 1 ? fitted : y, columns, 0, count, count, rowAt(out, i, m), m);
  }
}
