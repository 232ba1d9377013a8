import { at, at64, copyFloats, doubleAt, firstLanes, rowAt, setDouble, sumLanes } from "../../runtime/wasm/vector.as";
import { FREEDOM, HEADER, POINTS, RESIDUAL, search, SQUARES, storeFit } from "../penalty-search.as";

/** After the header come the row's `k` coordinates, and zeros to fill the last vector. */
function fitDiagonal(scratch: usize, roughness: usize, k: i32, _width: i32, logPenalty: f64): void {
  const penalty = f32x4.splat(<f32>Math.exp(logPenalty));
  let residual = f32x4.splat(0);
  let freedom = residual;
  for (let a = 0; a < k; a += 4) {
    const weight = f32x4.mul(penalty, v128.load(at(roughness, a)));
    const shrinkage = f32x4.div(weight, f32x4.add(weight, f32x4.splat(1)));
    const error = f32x4.mul(shrinkage, v128.load(at(at64(scratch, HEADER), a)));
    residual = f32x4.add(residual, f32x4.mul(error, error));
    freedom = f32x4.add(freedom, shrinkage);
  }
  setDouble(scratch, RESIDUAL, doubleAt(scratch, SQUARES) + sumLanes(residual));
  setDouble(scratch, FREEDOM, doubleAt(scratch, POINTS) + sumLanes(freedom));
}

/** The sum, or the sum of squares, of `row` less `other`, or less `shift` if there is no other. */
function sumOver(row: usize, other: usize, shift: f32, m: i32, squared: bool): f32 {
  let sums = f32x4.splat(0);
  for (let j = 0; j < m; j += 4) {
    let value = f32x4.sub(v128.load(at(row, j)), other ? v128.load(at(other, j)) : f32x4.splat(shift));
    value = v128.and(value, firstLanes(m - j));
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
  const coordinates = at64(scratch, HEADER);
  v128.store(at(coordinates, k), f32x4.splat(0));
  setDouble(scratch, POINTS, m - k);
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    copyFloats(coordinates, rowAt(z, i, k), k);
    setDouble(scratch, SQUARES, sumOver(row, rowAt(projected, i, m), 0, m, true));
    const chosen = search(fitDiagonal, scratch, roughness, k, 0, lowest, step, count);
    storeFit(fits, n, i, scratch, chosen, sumOver(row, 0, sumOver(row, 0, 0, m, false) / <f32>m, m, true));
    const penalty = <f32>Math.exp(chosen);
    for (let a = 0; a < k; a++) {
      store<f32>(at(rowAt(out, i, k), a), load<f32>(at(coordinates, a)) / (1 + penalty * load<f32>(at(roughness, a))));
    }
  }
}
