import { at, at64, doubleAt, doublePair, gapValue, promotedPair, rowAt, storePair } from "../../runtime/wasm/vector.as";
import { packRow, pointsOf, rowBytes, unpackRow } from "../observed/observed.as";

/** For interval `k`: `unit` over its length, and its share of itself and the next together. */
function measureIntervals(t: usize, count: i32, unit: f64, rates: usize, shares: usize): void {
  for (let k = 0; k + 1 < count; k += 2) {
    const length = f64x2.sub(doublePair(t, k + 1), doublePair(t, k));
    v128.store(at64(rates, k), f64x2.div(f64x2.splat(unit), length));
    v128.store(at64(shares, k), f64x2.div(length, f64x2.sub(doublePair(t, k + 2), doublePair(t, k))));
  }
}

/** The slope at end point `k`, from the chord beside it and the chord after that, which ends at point `far`. */
function endSlope(t: usize, chords: usize, k: i32, near: i32, far: i32): f64 {
  const chord = doubleAt(chords, min(k, near));
  const share = (doubleAt(t, near) - doubleAt(t, k)) / (doubleAt(t, far) - doubleAt(t, k));
  const slope = chord + share * (chord - doubleAt(chords, min(near, far)));
  return isNaN(slope) ? Infinity : slope;
}

/** Replaces two or more values by their slopes. Differences come first, so that a constant gives exactly 0. */
function differentiate<T>(t: usize, y: usize, count: i32, rates: usize, shares: usize, chords: usize): void {
  const last = count - 1;
  const infinity = f64x2.splat(Infinity);
  let before = infinity;
  let values = promotedPair<T>(y, 0);
  for (let k = 0; k < last; k += 2) {
    const next = promotedPair<T>(y, k + 2);
    const late = f64x2.mul(f64x2.sub(v128.shuffle<f64>(values, next, 1, 2), values), doublePair(rates, k));
    const early = v128.shuffle<f64>(before, late, 1, 2);
    v128.store(at64(chords, k), late);
    // `pmin` turns the NaN of an overflow into infinity.
    storePair<T>(
      y,
      k,
      f64x2.pmin(infinity, f64x2.add(early, f64x2.mul(doublePair(shares, k - 1), f64x2.sub(late, early)))),
    );
    before = late;
    values = next;
  }
  const only = isNaN(doubleAt(chords, 0)) ? Infinity : doubleAt(chords, 0);
  store<T>(y, <T>(count > 2 ? endSlope(t, chords, 0, 1, 2) : only));
  store<T>(at<T>(y, last), <T>(count > 2 ? endSlope(t, chords, last, last - 1, last - 2) : only));
}

/** Scratch: 11 padded rows. */
export function slopeRows<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  grid: usize,
  gridStride: i32,
  out: usize,
  m: i32,
  order: i32,
  unit: f64,
): void {
  const y = scratch;
  const columns = y + 2 * rowBytes(m);
  const points = columns + rowBytes(m);
  const chords = points + 2 * rowBytes(m);
  const rates = chords + 2 * rowBytes(m);
  const shares = rates + 2 * rowBytes(m);
  for (let i = from, measured: usize = 0; i < to; i++) {
    const count = packRow<T>(x, mask, i, m, y, columns);
    const t = pointsOf(rowAt<f64>(grid, i, gridStride), columns, count, m, points);
    if (t != grid || measured != grid) measureIntervals(t, count, unit, rates, shares);
    measured = t;
    if (count < 2) store<T>(y, gapValue<T>());
    else for (let pass = 0; pass < order; pass++) differentiate<T>(t, y, count, rates, shares, chords);
    unpackRow<T>(y, columns, 0, count, count, rowAt<T>(out, i, m), m);
  }
}
