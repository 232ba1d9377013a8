// Bringing host values in and results out. `wide` says that the source holds float64, not float32.
import { at, copyFloats, rowAt } from "./vector.as";
import { firstLanes } from "./vector-math.as";

function wideAt(base: usize, index: i32): usize {
  return base + ((<usize>index) << 3);
}

function pairAt(row: usize, j: i32, wide: bool): v128 {
  return wide ? v128.load(wideAt(row, j)) : f64x2.promote_low_f32x4(v128.load64_zero(at(row, j)));
}

function leastLane(v: v128): f32 {
  const pairs = f32x4.pmin(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return min(f32x4.extract_lane(pairs, 0), f32x4.extract_lane(pairs, 1));
}

/** For float32 rows of at least 4: the least value, the greatest, and NaN if the row has one, else 0. */
export function rowExtremes(from: i32, to: i32, _scratch: usize, x: usize, out: usize, m: i32): void {
  for (let i = from; i < to; i++) {
    let low = f32x4.splat(Infinity);
    let high = f32x4.splat(-Infinity);
    let gaps = i32x4.splat(0);
    for (let j = 0; j < m; j += 4) {
      const values = v128.load(at(rowAt(x, i, m), min(j, m - 4)));
      // These keep their first operand when the second is NaN.
      low = f32x4.pmin(low, values);
      high = f32x4.pmax(high, values);
      gaps = v128.or(gaps, f32x4.ne(values, values));
    }
    store<f32>(rowAt(out, i, 3), leastLane(low));
    store<f32>(rowAt(out, i, 3), -leastLane(f32x4.neg(high)), 4);
    store<f32>(rowAt(out, i, 3), v128.any_true(gaps) ? NaN : 0, 8);
  }
}

/**
 * `(x - shift) * factor` in float64, rounded once, with 0 for NaN. Shifts and factors are one
 * a row or one a column. `sizes` receives each row's largest magnitude. `out` and `sizes` start at `firstRow`.
 */
export function normalizeRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  shifts: usize,
  factors: usize,
  out: usize,
  sizes: usize,
  sourceRow: i32,
  firstRow: i32,
  m: i32,
  wide: bool,
  byColumn: bool,
): void {
  const magnitude = v128.and(i32x4.splat(0x7fffffff), firstLanes(m));
  for (let i = from; i < to; i++) {
    const row = rowAt(x, sourceRow + i, wide ? 2 * m : m);
    const target = rowAt(out, firstRow + i, m);
    // A row shorter than a vector goes through the scratch.
    const staged = m < 4 ? scratch : target;
    let shiftLow = v128.load64_splat(wideAt(shifts, byColumn ? 0 : firstRow + i));
    let factorLow = v128.load64_splat(wideAt(factors, byColumn ? 0 : firstRow + i));
    let shiftHigh = shiftLow;
    let factorHigh = factorLow;
    let size = f32x4.splat(0);
    for (let next = 0; next < m; next += 4) {
      const j = max(0, min(next, m - 4));
      if (byColumn) {
        shiftLow = v128.load(wideAt(shifts, j));
        shiftHigh = v128.load(wideAt(shifts, j), 16);
        factorLow = v128.load(wideAt(factors, j));
        factorHigh = v128.load(wideAt(factors, j), 16);
      }
      const low = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(pairAt(row, j, wide), shiftLow), factorLow));
      const high = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(pairAt(row, j + 2, wide), shiftHigh), factorHigh));
      const joined = v128.shuffle<f64>(low, high, 0, 2);
      const values = v128.and(joined, f32x4.eq(joined, joined));
      v128.store(at(staged, j), values);
      size = f32x4.pmax(size, v128.and(values, magnitude));
    }
    if (m < 4) copyFloats(target, staged, m);
    store<f32>(at(sizes, firstRow + i), -leastLane(f32x4.neg(size)));
  }
}

/** For each row, the span `[first, end)` that holds all its entries outside `[floor, ceiling]`; it may hold others. */
export function screenRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  floors: usize,
  out: usize,
  m: i32,
  ceiling: f32,
): void {
  const high = f32x4.splat(ceiling);
  for (let i = from; i < to; i++) {
    const low = v128.load32_splat(at(floors, i));
    let first = 0;
    let end = 0;
    for (let j = 0; j < m; j += 4) {
      const values = v128.load(at(rowAt(x, i, m), j));
      const inside = i32x4.bitmask(v128.and(f32x4.ge(values, low), f32x4.le(values, high)));
      if (inside == 15) continue;
      const outside = ~inside & ((1 << min(4, m - j)) - 1);
      if (!outside) continue;
      if (end == 0) first = j + ctz(outside);
      end = j + 32 - clz(outside);
    }
    store<i32>(rowAt(out, i, 2), first);
    store<i32>(rowAt(out, i, 2), end, 4);
  }
}
