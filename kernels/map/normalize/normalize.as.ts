import {
  at,
  at64,
  copyFloats,
  doublePair,
  firstLanes,
  leastLane,
  promotedPair,
  rowAt,
} from "../../runtime/wasm/vector.as";

function sourcePair(row: usize, j: i32, isDouble: bool): v128 {
  return isDouble ? doublePair(row, j) : promotedPair(row, j);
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
  isDouble: bool,
  byColumn: bool,
): void {
  const magnitude = v128.and(i32x4.splat(0x7fffffff), firstLanes(m));
  for (let i = from; i < to; i++) {
    const row = rowAt(x, sourceRow + i, isDouble ? 2 * m : m);
    const target = rowAt(out, firstRow + i, m);
    // A row shorter than a vector goes through the scratch.
    const staged = m < 4 ? scratch : target;
    let shiftLow = v128.load64_splat(at64(shifts, byColumn ? 0 : firstRow + i));
    let factorLow = v128.load64_splat(at64(factors, byColumn ? 0 : firstRow + i));
    let shiftHigh = shiftLow;
    let factorHigh = factorLow;
    let size = f32x4.splat(0);
    for (let next = 0; next < m; next += 4) {
      const j = max(0, min(next, m - 4));
      if (byColumn) {
        shiftLow = v128.load(at64(shifts, j));
        shiftHigh = v128.load(at64(shifts, j), 16);
        factorLow = v128.load(at64(factors, j));
        factorHigh = v128.load(at64(factors, j), 16);
      }
      const low = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(sourcePair(row, j, isDouble), shiftLow), factorLow));
      const high = f32x4.demote_f64x2_zero(
        f64x2.mul(f64x2.sub(sourcePair(row, j + 2, isDouble), shiftHigh), factorHigh),
      );
      const joined = v128.shuffle<f64>(low, high, 0, 2);
      const values = v128.and(joined, f32x4.eq(joined, joined));
      v128.store(at(staged, j), values);
      size = f32x4.pmax(size, v128.and(values, magnitude));
    }
    if (m < 4) copyFloats(target, staged, m);
    store<f32>(at(sizes, firstRow + i), -leastLane(f32x4.neg(size)));
  }
}
