import { at, at64, copyFloats, doubleAt, fill, rowAt, setDouble } from "../../runtime/wasm/vector.as";
import { bandRow, factorBand, invertBand, solveBand } from "../band-matrix.as";
import { FREEDOM, HEADER, LEVEL, POINTS, RESIDUAL, search, SLOPE, SQUARES, storeFit } from "../penalty-search.as";

/** As in reference.ts. */
const LEAST_PIVOT = 1e-13;
const ROUNDING = 1e-14;

/** After the header come the solution, the right side, the normal matrix, its penalised factor, and the inverse. */
function fitBanded(scratch: usize, roughness: usize, k: i32, width: i32, logPenalty: f64): void {
  const solution = at64(scratch, HEADER);
  const right = at64(solution, k);
  const matrix = at64(right, k);
  const factor = at64(matrix, k * width);
  const inverse = at64(factor, k * width);
  const penalty = Math.exp(logPenalty);
  for (let e = 0; e < k * width; e++) setDouble(factor, e, doubleAt(matrix, e) + penalty * doubleAt(roughness, e));
  copyFloats(solution, right, 2 * k);
  factorBand(factor, k, width, LEAST_PIVOT);
  solveBand(factor, k, width, solution);
  invertBand(factor, k, width, inverse);
  let residual = doubleAt(scratch, SQUARES);
  let freedom = doubleAt(scratch, POINTS);
  for (let a = 0; a < k; a++) {
    const row = bandRow(matrix, a, width);
    const inverseRow = bandRow(inverse, a, width);
    let fitted = doubleAt(row, a) * doubleAt(solution, a) * 0.5 - doubleAt(right, a);
    let used = doubleAt(row, a) * doubleAt(inverseRow, a) * 0.5;
    for (let b = max(0, a - width + 1); b < a; b++) {
      fitted += doubleAt(row, b) * doubleAt(solution, b);
      used += doubleAt(row, b) * doubleAt(inverseRow, b);
    }
    residual += 2 * fitted * doubleAt(solution, a);
    freedom -= 2 * used;
  }
  setDouble(scratch, RESIDUAL, max(0.0, residual) + ROUNDING * doubleAt(scratch, SQUARES));
  setDouble(scratch, FREEDOM, freedom);
}

/** Leaves the row's line and its number of points in the header, and gives its sum of squares about its mean. */
function fitLine(scratch: usize, row: usize, flags: usize, trend: usize, m: i32): f64 {
  let count = 0.0, mean = 0.0, middle = 0.0, spread = 0.0, crossed = 0.0, extent = 0.0; // prettier-ignore
  for (let j = 0; j < m; j++) {
    if (flags && load<f32>(at(flags, j)) == 0) continue;
    count++;
    mean += load<f32>(at(row, j));
    middle += doubleAt(trend, j);
  }
  mean /= count;
  middle /= count;
  for (let j = 0; j < m; j++) {
    if (flags && load<f32>(at(flags, j)) == 0) continue;
    const value = load<f32>(at(row, j)) - mean;
    const along = doubleAt(trend, j) - middle;
    spread += value * value;
    crossed += value * along;
    extent += along * along;
  }
  setDouble(scratch, POINTS, count);
  setDouble(scratch, SLOPE, extent > 0 ? crossed / extent : 0);
  setDouble(scratch, LEVEL, mean - doubleAt(scratch, SLOPE) * middle);
  return spread;
}

export function penalizeEachRow(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  starts: usize,
  weights: usize,
  roughness: usize,
  constant: usize,
  trend: usize,
  trendValues: usize,
  out: usize,
  fits: usize,
  n: i32,
  m: i32,
  k: i32,
  width: i32,
  lowest: f64,
  step: f64,
  count: i32,
): void {
  const solution = at64(scratch, HEADER);
  const right = at64(solution, k);
  const matrix = at64(right, k);
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    const flags = mask ? rowAt(mask, i, m) : 0;
    const spread = fitLine(scratch, row, flags, trendValues, m);
    const level = doubleAt(scratch, LEVEL);
    const slope = doubleAt(scratch, SLOPE);
    fill(right, 0, 2 * (k + k * width));
    let squares = 0.0;
    for (let j = 0; j < m; j++) {
      if (flags && load<f32>(at(flags, j)) == 0) continue;
      const rest = load<f32>(at(row, j)) - level - slope * doubleAt(trendValues, j);
      const start = load<i32>(at(starts, j));
      const own = at64(weights, j * width);
      squares += rest * rest;
      for (let a = 0; a < width; a++) {
        const target = at64(bandRow(matrix, start + a, width), start);
        setDouble(right, start + a, doubleAt(right, start + a) + doubleAt(own, a) * rest);
        for (let b = 0; b <= a; b++) setDouble(target, b, doubleAt(target, b) + doubleAt(own, a) * doubleAt(own, b));
      }
    }
    setDouble(scratch, SQUARES, squares);
    storeFit(fits, n, i, scratch, search(fitBanded, scratch, roughness, k, width, lowest, step, count), spread);
    for (let a = 0; a < k; a++)
      setDouble(out, i * k + a, doubleAt(solution, a) + level * doubleAt(constant, a) + slope * doubleAt(trend, a));
  }
}
