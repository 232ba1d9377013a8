import { at, at64, copyFloats, doubleAt, fill, rowAt, setDouble } from "../../runtime/wasm/vector.as";
import { addMultiple, bandRow, factorBand, invertBand, solveBand } from "../band-matrix.as";

function countObserved(flags: usize, m: i32): i32 {
  let count = 0;
  for (let j = 0; j < m; j++) count += <i32>(load<f32>(at(flags, j)) != 0);
  return count;
}

function factorWithRidge(factor: usize, normal: usize, r: i32, ridge: f64): void {
  copyFloats(factor, normal, 2 * r * (r + 1));
  for (let a = 0; a < r; a++) setDouble(bandRow(factor, a, r + 1), a, doubleAt(bandRow(factor, a, r + 1), a) + ridge);
  factorBand(factor, r, r + 1, ridge);
}

function isWellConditioned(factor: usize, inverse: usize, limits: usize, r: i32): bool {
  invertBand(factor, r, r + 1, inverse);
  for (let a = 0; a < r; a++) if (!(doubleAt(bandRow(inverse, a, r + 1), a) <= doubleAt(limits, a))) return false;
  return true;
}

function storeMoments(target: usize, solution: usize, inverse: usize, r: i32, ridge: f64): void {
  for (let a = 0; a < r; a++) {
    const row = bandRow(inverse, a, r + 1);
    for (let b = 0; b <= a; b++, target += 4) {
      store<f32>(target, <f32>(doubleAt(solution, a) * doubleAt(solution, b) + ridge * doubleAt(row, b)));
    }
  }
}

/** `complete` is the normal matrix of a row without gaps, of width `r + 1`. A row with few gaps subtracts them from it. */
export function regressEachRow(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  center: usize,
  design: usize,
  complete: usize,
  out: usize,
  moments: usize,
  limits: usize,
  m: i32,
  r: i32,
  ridge: f64,
): void {
  const width = r + 1;
  const normal = scratch;
  const factor = at64(normal, r * width + 1);
  const inverse = at64(factor, r * width);
  const solution = at64(inverse, r * width);
  for (let i = from; i < to; i++) {
    const flags = rowAt(mask, i, m);
    const subtracting = !mask || 2 * countObserved(flags, m) > m;
    if (subtracting) copyFloats(normal, complete, 2 * r * width);
    else fill(normal, 0, 2 * r * width);
    fill(solution, 0, 2 * width);
    for (let j = 0; j < m; j++) {
      const column = at64(design, j * r);
      const observed = !mask || load<f32>(at(flags, j)) != 0;
      if (observed) addMultiple(solution, column, load<f32>(at(rowAt(x, i, m), j)) - doubleAt(center, j), r);
      if (observed == subtracting) continue;
      for (let a = 0; a < r; a++) {
        addMultiple(bandRow(normal, a, width), column, subtracting ? -doubleAt(column, a) : doubleAt(column, a), a + 1);
      }
    }
    if (limits) factorWithRidge(factor, normal, r, 0);
    if (!limits || !isWellConditioned(factor, inverse, limits, r)) factorWithRidge(factor, normal, r, ridge);
    solveBand(factor, r, width, solution);
    for (let a = 0; a < r; a++) store<f32>(at(rowAt(out, i, r), a), <f32>doubleAt(solution, a));
    if (!moments) continue;
    invertBand(factor, r, width, inverse);
    storeMoments(rowAt(moments, i, (r * width) / 2), solution, inverse, r, ridge);
  }
}
