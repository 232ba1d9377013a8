// Both kernels follow `searchPenalty` of kernels/penalty-search.ts. A fit leaves its sums at the start of the scratch.
import { bandRow, clear, factorBand, get, invertBand, put, solveBand, wide } from "./band-matrix.as";
import { at, copyFloats, rowAt, sumLanes } from "../runtime/wasm/vector.as";

const RESIDUAL = 0;
const FREEDOM = 1;
/** The residual and the freedom before the fit's own terms. */
const SQUARES = 2;
const POINTS = 3;
/** A row's least-squares line: its value where the trend is 0, and its slope. */
const LEVEL = 4;
const SLOPE = 5;
const HEADER = 6;

const LEAST_PIVOT = 1e-13;
const ROUNDING = 1e-14;

/** After the header come the row's `k` coordinates, and zeros to fill the last vector. */
function fitDiagonal(scratch: usize, roughness: usize, k: i32, logPenalty: f64): void {
  const penalty = f32x4.splat(<f32>Math.exp(logPenalty));
  let residual = f32x4.splat(0);
  let freedom = residual;
  for (let a = 0; a < k; a += 4) {
    const weight = f32x4.mul(penalty, v128.load(at(roughness, a)));
    const lost = f32x4.div(weight, f32x4.add(weight, f32x4.splat(1)));
    const error = f32x4.mul(lost, v128.load(at(wide(scratch, HEADER), a)));
    residual = f32x4.add(residual, f32x4.mul(error, error));
    freedom = f32x4.add(freedom, lost);
  }
  put(scratch, RESIDUAL, get(scratch, SQUARES) + sumLanes(residual));
  put(scratch, FREEDOM, get(scratch, POINTS) + sumLanes(freedom));
}

/** After the header come the solution, the right side, the normal matrix, its penalised factor, and the inverse. */
function fitBanded(scratch: usize, roughness: usize, k: i32, width: i32, logPenalty: f64): void {
  const solution = wide(scratch, HEADER);
  const right = wide(solution, k);
  const matrix = wide(right, k);
  const factor = wide(matrix, k * width);
  const inverse = wide(factor, k * width);
  const penalty = Math.exp(logPenalty);
  for (let e = 0; e < k * width; e++) put(factor, e, get(matrix, e) + penalty * get(roughness, e));
  copyFloats(solution, right, 2 * k);
  factorBand(factor, k, width, LEAST_PIVOT);
  solveBand(factor, k, width, solution);
  invertBand(factor, k, width, inverse);
  let residual = get(scratch, SQUARES);
  let freedom = get(scratch, POINTS);
  for (let a = 0; a < k; a++) {
    const row = bandRow(matrix, a, width);
    const inverseRow = bandRow(inverse, a, width);
    let fitted = get(row, a) * get(solution, a) * 0.5 - get(right, a);
    let used = get(row, a) * get(inverseRow, a) * 0.5;
    for (let b = max(0, a - width + 1); b < a; b++) {
      fitted += get(row, b) * get(solution, b);
      used += get(row, b) * get(inverseRow, b);
    }
    residual += 2 * fitted * get(solution, a);
    freedom -= 2 * used;
  }
  put(scratch, RESIDUAL, max(0.0, residual) + ROUNDING * get(scratch, SQUARES));
  put(scratch, FREEDOM, freedom);
}

/** A width of 0 stands for the diagonal problem. */
function score(scratch: usize, roughness: usize, k: i32, width: i32, logPenalty: f64): f64 {
  if (width == 0) fitDiagonal(scratch, roughness, k, logPenalty);
  else fitBanded(scratch, roughness, k, width, logPenalty);
  const freedom = max(get(scratch, FREEDOM), 1e-9);
  return get(scratch, RESIDUAL) / (freedom * freedom);
}

/** Gives the chosen place, and leaves its fit in the scratch. */
function search(scratch: usize, roughness: usize, k: i32, width: i32, lowest: f64, step: f64, count: i32): f64 {
  let best = lowest;
  let least = score(scratch, roughness, k, width, best);
  if (count == 1) return best;
  for (let i = 1; i < count; i++) {
    const here = score(scratch, roughness, k, width, lowest + i * step);
    if (here <= least) {
      least = here;
      best = lowest + i * step;
    }
  }
  for (let round = 0, reach = step / 2; round < 3; round++, reach /= 3) {
    const below = score(scratch, roughness, k, width, best - reach);
    const above = score(scratch, roughness, k, width, best + reach);
    const bend = below - least + (above - least);
    const move = bend > 0 ? max(-1.0, min(1.0, (below - above) / (2 * bend))) : Math.sign(below - above);
    best = max(lowest, min(lowest + (count - 1) * step, best + move * reach));
    least = score(scratch, roughness, k, width, best);
  }
  return best;
}

function storeFit(fits: usize, n: i32, i: i32, scratch: usize, logPenalty: f64, spread: f64): void {
  put(fits, i, logPenalty);
  put(fits, n + i, get(scratch, RESIDUAL));
  put(fits, 2 * n + i, get(scratch, FREEDOM));
  put(fits, 3 * n + i, spread);
}

/** The sum, or the sum of squares, of `row` less `other`, or less `shift` if there is no other. */
function sumOver(row: usize, other: usize, shift: f32, m: i32, squared: bool): f32 {
  let sums = f32x4.splat(0);
  for (let j = 0; j < m; j += 4) {
    let value = f32x4.sub(v128.load(at(row, j)), other ? v128.load(at(other, j)) : f32x4.splat(shift));
    value = v128.and(value, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(m - j)));
    sums = f32x4.add(sums, squared ? f32x4.mul(value, value) : value);
  }
  return sumLanes(sums);
}

export function shrinkEachRow(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  z: usize,
  projected: usize,
  roughness: usize,
  out: usize,
  fits: usize,
  n: i32,
  m: i32,
  k: i32,
  lowest: f64,
  step: f64,
  count: i32,
): void {
  const coordinates = wide(scratch, HEADER);
  v128.store(at(coordinates, k), f32x4.splat(0));
  put(scratch, POINTS, m - k);
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    copyFloats(coordinates, rowAt(z, i, k), k);
    put(scratch, SQUARES, sumOver(row, rowAt(projected, i, m), 0, m, true));
    const chosen = search(scratch, roughness, k, 0, lowest, step, count);
    storeFit(fits, n, i, scratch, chosen, sumOver(row, 0, sumOver(row, 0, 0, m, false) / <f32>m, m, true));
    const penalty = <f32>Math.exp(chosen);
    for (let a = 0; a < k; a++) {
      store<f32>(at(rowAt(out, i, k), a), load<f32>(at(coordinates, a)) / (1 + penalty * load<f32>(at(roughness, a))));
    }
  }
}

/** Leaves the row's line and its number of points in the header, and gives its sum of squares about its mean. */
function fitLine(scratch: usize, row: usize, flags: usize, trend: usize, m: i32): f64 {
  let count = 0.0, mean = 0.0, middle = 0.0, spread = 0.0, crossed = 0.0, extent = 0.0; // prettier-ignore
  for (let j = 0; j < m; j++) {
    if (flags && load<f32>(at(flags, j)) == 0) continue;
    count++;
    mean += load<f32>(at(row, j));
    middle += get(trend, j);
  }
  mean /= count;
  middle /= count;
  for (let j = 0; j < m; j++) {
    if (flags && load<f32>(at(flags, j)) == 0) continue;
    const value = load<f32>(at(row, j)) - mean;
    const along = get(trend, j) - middle;
    spread += value * value;
    crossed += value * along;
    extent += along * along;
  }
  put(scratch, POINTS, count);
  put(scratch, SLOPE, extent > 0 ? crossed / extent : 0);
  put(scratch, LEVEL, mean - get(scratch, SLOPE) * middle);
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
  const solution = wide(scratch, HEADER);
  const right = wide(solution, k);
  const matrix = wide(right, k);
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    const flags = mask ? rowAt(mask, i, m) : 0;
    const spread = fitLine(scratch, row, flags, trendValues, m);
    const level = get(scratch, LEVEL);
    const slope = get(scratch, SLOPE);
    clear(right, k + k * width);
    let squares = 0.0;
    for (let j = 0; j < m; j++) {
      if (flags && load<f32>(at(flags, j)) == 0) continue;
      const rest = load<f32>(at(row, j)) - level - slope * get(trendValues, j);
      const start = load<i32>(at(starts, j));
      const own = wide(weights, j * width);
      squares += rest * rest;
      for (let a = 0; a < width; a++) {
        const target = wide(bandRow(matrix, start + a, width), start);
        put(right, start + a, get(right, start + a) + get(own, a) * rest);
        for (let b = 0; b <= a; b++) put(target, b, get(target, b) + get(own, a) * get(own, b));
      }
    }
    put(scratch, SQUARES, squares);
    storeFit(fits, n, i, scratch, search(scratch, roughness, k, width, lowest, step, count), spread);
    for (let a = 0; a < k; a++)
      put(out, i * k + a, get(solution, a) + level * get(constant, a) + slope * get(trend, a));
  }
}
