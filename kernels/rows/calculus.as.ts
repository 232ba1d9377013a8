// Interpolation, slopes and integrals on each row's own values. Differences of the grid are taken in float64.
import { floatAt, intAt, lane, packPoints, packRow, rankRow, unpackRow, wideAt } from "./observed/observed.as";
import { at, rowAt } from "../runtime/wasm/vector.as";

/** Elements `k` and `k + 1` of a float32 array, in float64. */
function widePair(values: usize, k: i32): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at(values, k)));
}

function pairAt(wide: usize, k: i32): v128 {
  return v128.load(at(wide, 2 * k));
}

/** The slope from each point to the next. */
function writeChords(t: usize, y: usize, count: i32, chords: usize): void {
  for (let k = 0; k + 1 < count; k += 2) {
    const rise = f64x2.sub(widePair(y, k + 1), widePair(y, k));
    v128.store(at(chords, 2 * k), f64x2.div(rise, f64x2.sub(pairAt(t, k + 1), pairAt(t, k))));
  }
}

/** Scratch: 3 lanes. */
export function scanGaps(from: i32, to: i32, scratch: usize, mask: usize, out: usize, m: i32): void {
  const columns = scratch + lane(m);
  const ranks = columns + lane(m);
  for (let i = from; i < to; i++) {
    const count = packRow(mask, mask, i, m, scratch, columns);
    rankRow(mask, i, m, ranks);
    const target = rowAt(out, i, 2 * m);
    for (let j = 0; j < m; j++) {
      store<f32>(at(target, j), <f32>intAt(ranks, j));
      store<f32>(at(target, m + j), j < count ? <f32>intAt(columns, j) : 0);
    }
  }
}

/** The sum of the two slopes of a spline's end interval `k`, whose four outermost points begin at `first`. */
function endSum(t: usize, chords: usize, count: i32, k: i32, first: i32): f64 {
  if (count < 4) return 2 * wideAt(chords, k);
  const h = wideAt(t, k + 1) - wideAt(t, k);
  const early = (wideAt(chords, first + 1) - wideAt(chords, first)) * (h / (wideAt(t, first + 2) - wideAt(t, first)));
  const late =
    (wideAt(chords, first + 2) - wideAt(chords, first + 1)) * (h / (wideAt(t, first + 3) - wideAt(t, first + 1)));
  return 2 * wideAt(chords, k) + (late - early) * (h / (wideAt(t, first + 3) - wideAt(t, first)));
}

/** Solves the tridiagonal system of a spline's slopes; `upper` is working space. */
function solveSpline(t: usize, chords: usize, count: i32, upper: usize, slopes: usize): void {
  const last = count - 1;
  let factor: f64 = 1;
  let slope = endSum(t, chords, count, 0, 0);
  for (let k = 0; k < last; k++) {
    if (k > 0) {
      const left = (wideAt(t, k + 1) - wideAt(t, k)) / (wideAt(t, k + 1) - wideAt(t, k - 1));
      const pivot = 2 - left * factor;
      factor = (1 - left) / pivot;
      slope = (3 * (left * wideAt(chords, k - 1) + (1 - left) * wideAt(chords, k)) - left * slope) / pivot;
    }
    store<f64>(at(upper, 2 * k), factor);
    store<f64>(at(slopes, 2 * k), slope);
  }
  slope = last == 1 ? wideAt(chords, 0) : (endSum(t, chords, count, last - 1, last - 3) - slope) / (1 - factor);
  store<f64>(at(slopes, 2 * last), slope);
  for (let k = last - 1; k >= 0; k--) {
    slope = wideAt(slopes, k) - wideAt(upper, k) * slope;
    store<f64>(at(slopes, 2 * k), slope);
  }
}

/** The line, or with `slopes` the cubic, of interval `k` at `point`. */
function onInterval(t: usize, y: usize, chords: usize, slopes: usize, k: i32, point: f64): f32 {
  const past = point - wideAt(t, k);
  let slope = wideAt(chords, k);
  if (slopes) {
    const u = past / (wideAt(t, k + 1) - wideAt(t, k));
    slope += (1 - u) * ((1 - u) * (wideAt(slopes, k) - slope) - u * (wideAt(slopes, k + 1) - slope));
  }
  return <f32>(floatAt(y, k) + past * slope);
}

/**
 * `cells` holds the last column at or before each of `points`; both have `pointStride` entries a row, or 0 if shared.
 * `hold` is -1 to repeat the value before, 1 for the one after, and 0 to interpolate. Scratch: 11 lanes.
 */
export function resampleRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  points: usize,
  cells: usize,
  out: usize,
  m: i32,
  width: i32,
  pointStride: i32,
  hold: i32,
  spline: bool,
  before: bool,
  after: bool,
): void {
  const y = scratch;
  const columns = y + lane(m);
  const ranks = columns + lane(m);
  const t = ranks + lane(m);
  const chords = t + 2 * lane(m);
  const upper = chords + 2 * lane(m);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, y, columns);
    const last = count - 1;
    const slopes: usize = spline && count > 1 ? upper + 2 * lane(m) : 0;
    rankRow(mask, i, m, ranks);
    packPoints(grid, columns, count, t);
    if (hold == 0) writeChords(t, y, count, chords);
    if (slopes) solveSpline(t, chords, count, upper, slopes);
    for (let q = 0; q < width; q++) {
      const point = wideAt(rowAt(points, i, 2 * pointStride), q);
      const cell = intAt(rowAt(cells, i, pointStride), q);
      const k = cell < 0 ? -1 : intAt(ranks, cell) - 1;
      let value: f32;
      if (k >= 0 && wideAt(t, k) == point) value = floatAt(y, k);
      else if (count == 0 || (k < 0 && !before) || (k == last && !after)) value = 0;
      else if (!slopes && (k < 0 || k == last || hold < 0)) value = floatAt(y, max(0, k));
      else if (hold > 0) value = floatAt(y, k + 1);
      else value = onInterval(t, y, chords, slopes, max(0, min(last - 1, k)), point);
      store<f32>(at(rowAt(out, i, width), q), value);
    }
  }
}

/** The slope at end point `k`, from the chord beside it and the chord after that, which ends at point `far`. */
function endSlope(t: usize, chords: usize, k: i32, near: i32, far: i32): f64 {
  const chord = wideAt(chords, min(k, near));
  const share = (wideAt(t, near) - wideAt(t, k)) / (wideAt(t, far) - wideAt(t, k));
  return chord + share * (chord - wideAt(chords, min(near, far)));
}

/** Scratch: 6 lanes. */
export function slopeRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  out: usize,
  m: i32,
  unit: f64,
): void {
  const y = scratch;
  const columns = y + lane(m);
  const t = columns + lane(m);
  const chords = t + 2 * lane(m);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, y, columns);
    const last = count - 1;
    packPoints(grid, columns, count, t);
    writeChords(t, y, count, chords);
    for (let k = 1; k < last; k += 2) {
      const share = f64x2.div(f64x2.sub(pairAt(t, k), pairAt(t, k - 1)), f64x2.sub(pairAt(t, k + 1), pairAt(t, k - 1)));
      const early = pairAt(chords, k - 1);
      const slope = f64x2.add(early, f64x2.mul(share, f64x2.sub(pairAt(chords, k), early)));
      v128.store64_lane(at(y, k), f32x4.demote_f64x2_zero(f64x2.mul(slope, f64x2.splat(unit))), 0);
    }
    const only: f64 = count == 2 ? wideAt(chords, 0) : 0;
    store<f32>(y, <f32>(unit * (count > 2 ? endSlope(t, chords, 0, 1, 2) : only)));
    store<f32>(at(y, max(0, last)), <f32>(unit * (count > 2 ? endSlope(t, chords, last, last - 1, last - 2) : only)));
    unpackRow(y, columns, 0, count, count, rowAt(out, i, m), m);
  }
}

/** Twice the areas of intervals `k` and `k + 1`. */
function doubledAreas(t: usize, y: usize, k: i32): v128 {
  return f64x2.mul(f64x2.sub(pairAt(t, k + 1), pairAt(t, k)), f64x2.add(widePair(y, k), widePair(y, k + 1)));
}

/** Scratch: 4 lanes. */
export function integrateRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  first: usize,
  last: usize,
  out: usize,
  m: i32,
  extent: f64,
): void {
  const columns = scratch + lane(m);
  const packedPoints = columns + lane(m);
  for (let i = from; i < to; i++) {
    const start = intAt(first, i);
    let count = intAt(last, i) - start + 1;
    let y = at(rowAt(x, i, m), start);
    let t = at(grid, 2 * start);
    if (mask && count > 0) {
      count = packRow(y, at(rowAt(mask, i, m), start), 0, count, scratch, columns);
      packPoints(t, columns, count, packedPoints);
      y = scratch;
      t = packedPoints;
    }
    let sums = f64x2.splat(0);
    let k = 0;
    for (; k + 2 < count; k += 2) sums = f64x2.add(sums, doubledAreas(t, y, k));
    let sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
    if (k + 1 < count) sum += f64x2.extract_lane(doubledAreas(t, y, k), 0);
    store<f32>(at(out, i), <f32>(sum / (2 * extent)));
  }
}

/** Scratch: 5 lanes. */
export function accumulateRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  out: usize,
  m: i32,
  extent: f64,
): void {
  const y = scratch;
  const columns = y + lane(m);
  const running = columns + lane(m);
  const t = running + lane(m);
  const zero = f64x2.splat(0);
  store<f32>(running, 0);
  for (let i = from; i < to; i++) {
    const count = packRow(x, mask, i, m, y, columns);
    packPoints(grid, columns, count, t);
    let total = zero;
    for (let k = 0; k + 1 < count; k += 2) {
      const areas = f64x2.mul(doubledAreas(t, y, k), f64x2.splat(0.5 / extent));
      const sums = f64x2.add(total, f64x2.add(areas, v128.shuffle<f64>(zero, areas, 1, 2)));
      v128.store64_lane(at(running, k + 1), f32x4.demote_f64x2_zero(sums), 0);
      total = v128.shuffle<f64>(sums, sums, 1, 1);
    }
    unpackRow(running, columns, 0, count, count, rowAt(out, i, m), m);
  }
}
