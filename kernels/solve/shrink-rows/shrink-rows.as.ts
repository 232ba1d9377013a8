// Four rows follow `searchPenalty` together, one a lane.
import { exp } from "../../runtime/wasm/vector-math.as";
import { at, dot, firstLanes, floatAt, madd, rowAt, setDouble, storeLanes } from "../../runtime/wasm/vector.as";
import { sumLanes, vectorAt } from "../../runtime/wasm/vector.as";

/** The scratch holds these vectors, then the `k` squared coordinates, then the table of `tabulate`. */
const OUTSIDE = 0;
const RESIDUAL = 16;
const LOST = 32;
const CHOSEN = 48;
const SQUARES = 64;

/** For 256 points. A smaller share of a row's squared length would keep too few digits as a difference of two. */
const MIN_SHARE: f32 = 1e-3;

function sumOfRow(row: usize, m: i32): f32 {
  let low = f32x4.splat(0), high = low, j = 0; // prettier-ignore
  for (; j + 8 <= m; j += 8) {
    low = f32x4.add(low, vectorAt<f32>(row, j));
    high = f32x4.add(high, v128.load(at(row, j), 16));
  }
  for (; j < m; j += 4) low = f32x4.add(low, v128.and(vectorAt<f32>(row, j), firstLanes(m - j)));
  return sumLanes(f32x4.add(low, high));
}

function addSquares(sums: v128, values: v128, count: i32): v128 {
  const kept = v128.and(values, firstLanes(count));
  return madd(kept, kept, sums);
}

function squaresAbout(row: usize, m: i32, mean: f32): f32 {
  const means = f32x4.splat(mean);
  let low = f32x4.splat(0), high = low, j = 0; // prettier-ignore
  for (; j + 8 <= m; j += 8) {
    const first = f32x4.sub(vectorAt<f32>(row, j), means), second = f32x4.sub(v128.load(at(row, j), 16), means); // prettier-ignore
    low = madd(first, first, low);
    high = madd(second, second, high);
  }
  for (; j < m; j += 4) low = addSquares(low, f32x4.sub(vectorAt<f32>(row, j), means), m - j);
  return sumLanes(f32x4.add(low, high));
}

/** The squared length of the row less its part along the directions. */
function squaresOutside(row: usize, z: usize, directions: usize, m: i32, k: i32): f32 {
  let sums = f32x4.splat(0);
  for (let j = 0; j < m; j += 16) {
    let place = at(row, j);
    let r0 = v128.load(place), r1 = v128.load(place, 16), r2 = v128.load(place, 32), r3 = v128.load(place, 48); // prettier-ignore
    place = at(directions, j);
    for (let a = 0; a < k; a++, place = at(place, m)) {
      const weight = f32x4.splat(-floatAt(z, a));
      r0 = madd(weight, v128.load(place), r0);
      r1 = madd(weight, v128.load(place, 16), r1);
      r2 = madd(weight, v128.load(place, 32), r2);
      r3 = madd(weight, v128.load(place, 48), r3);
    }
    sums = addSquares(
      addSquares(addSquares(addSquares(sums, r0, m - j), r1, m - j - 4), r2, m - j - 8),
      r3,
      m - j - 12,
    );
  }
  return sumLanes(sums);
}

/**
 * The generalised cross-validation score less `outside / m²`, which no penalty changes and which would leave a long
 * row's scores too few digits apart. `lost` is `k` less the effective degrees of freedom.
 */
function scoreOf(outside: v128, residual: v128, lost: v128, m: i32, k: i32): v128 {
  const used = f32x4.mul(f32x4.sub(f32x4.splat(<f32>k), lost), f32x4.splat(1 / <f32>m));
  const freedom = f32x4.pmax(f32x4.add(f32x4.splat(<f32>(m - k)), lost), f32x4.splat(1e-9));
  const excess = madd(outside, f32x4.mul(used, f32x4.sub(f32x4.splat(2), used)), residual);
  return f32x4.div(excess, f32x4.mul(freedom, freedom));
}

/** Leaves the fit's sums in the scratch. */
function score(scratch: usize, roughness: usize, m: i32, k: i32, logPenalty: v128): v128 {
  const penalty = exp(logPenalty);
  let residual = f32x4.splat(0), lost = residual; // prettier-ignore
  for (let a = 0; a < k; a++) {
    const weight = f32x4.mul(penalty, v128.load32_splat(at(roughness, a)));
    const shrinkage = f32x4.div(weight, f32x4.add(weight, f32x4.splat(1)));
    residual = madd(f32x4.mul(shrinkage, shrinkage), v128.load(at(scratch, 4 * a), SQUARES), residual);
    lost = f32x4.add(lost, shrinkage);
  }
  v128.store(scratch, residual, RESIDUAL);
  v128.store(scratch, lost, LOST);
  return scoreOf(v128.load(scratch, OUTSIDE), residual, lost, m, k);
}

/** All rows try the same penalties first. For each: the `k` squared shrinkages, and the sum of the shrinkages. */
function tabulate(table: usize, roughness: usize, k: i32, lowest: f32, step: f32, count: i32): void {
  for (let c = 0; c < count; c++) {
    const penalty = Mathf.exp(lowest + <f32>c * step);
    let lost: f32 = 0;
    for (let a = 0; a < k; a++) {
      const shrinkage = (penalty * floatAt(roughness, a)) / (1 + penalty * floatAt(roughness, a));
      store<f32>(at(table, c * (k + 1) + a), shrinkage * shrinkage);
      lost += shrinkage;
    }
    store<f32>(at(table, c * (k + 1) + k), lost);
  }
}

function search(
  scratch: usize,
  table: usize,
  roughness: usize,
  m: i32,
  k: i32,
  lowest: f32,
  step: f32,
  count: i32,
): v128 {
  let best = f32x4.splat(lowest), least = f32x4.splat(Infinity); // prettier-ignore
  for (let c = 0; c < count; c++) {
    const shrinkages = rowAt(table, c, k + 1);
    let residual = f32x4.splat(0);
    for (let a = 0; a < k; a++) {
      residual = madd(v128.load32_splat(at(shrinkages, a)), v128.load(at(scratch, 4 * a), SQUARES), residual);
    }
    const here = scoreOf(v128.load(scratch, OUTSIDE), residual, v128.load32_splat(at(shrinkages, k)), m, k);
    best = v128.bitselect(f32x4.splat(lowest + <f32>c * step), best, f32x4.le(here, least));
    least = f32x4.pmin(least, here);
  }
  const zero = f32x4.splat(0), one = f32x4.splat(1); // prettier-ignore
  for (let round = 0, reach = f32x4.splat(step / 2); round < 3; round++, reach = f32x4.div(reach, f32x4.splat(3))) {
    const here = score(scratch, roughness, m, k, best);
    const below = score(scratch, roughness, m, k, f32x4.sub(best, reach));
    const above = score(scratch, roughness, m, k, f32x4.add(best, reach));
    const fall = f32x4.sub(below, above);
    const curvature = f32x4.add(f32x4.sub(below, here), f32x4.sub(above, here));
    const vertex = f32x4.pmax(f32x4.neg(one), f32x4.pmin(one, f32x4.div(fall, f32x4.add(curvature, curvature))));
    const sign = f32x4.sub(v128.and(one, f32x4.gt(fall, zero)), v128.and(one, f32x4.lt(fall, zero)));
    best = madd(v128.bitselect(vertex, sign, f32x4.gt(curvature, zero)), reach, best);
    best = f32x4.pmax(f32x4.splat(lowest), f32x4.pmin(f32x4.splat(lowest + <f32>(count - 1) * step), best));
  }
  return best;
}

/** An item is four rows. */
export function shrinkEachRow(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  z: usize,
  directions: usize,
  roughness: usize,
  out: usize,
  fits: usize,
  n: i32,
  m: i32,
  k: i32,
  lowest: f32,
  step: f32,
  count: i32,
): void {
  const table = at(scratch + SQUARES, 4 * k);
  const minShare = MIN_SHARE * max<f32>(1, sqrt(<f32>m / 256));
  tabulate(table, roughness, k, lowest, step, count);
  for (let first = 4 * from; first < 4 * to; first += 4) {
    for (let lane = 0; lane < 4; lane++) {
      const i = min(first + lane, n - 1);
      const row = rowAt(x, i, m), own = rowAt(z, i, k); // prettier-ignore
      const mean = sumOfRow(row, m) / <f32>m;
      const spread = squaresAbout(row, m, mean);
      const total = spread + <f32>m * mean * mean;
      const outside = total - dot(own, own, k);
      const isResolved = outside > minShare * total;
      store<f32>(at(scratch, lane), isResolved ? outside : squaresOutside(row, own, directions, m, k), OUTSIDE);
      for (let a = 0; a < k; a++) store<f32>(at(scratch, 4 * a + lane), floatAt(own, a) * floatAt(own, a), SQUARES);
      setDouble(fits, 3 * n + i, spread);
    }
    const chosen = count > 1 ? search(scratch, table, roughness, m, k, lowest, step, count) : f32x4.splat(lowest);
    score(scratch, roughness, m, k, chosen);
    v128.store(scratch, chosen, CHOSEN);
    for (let lane = 0, i = first; lane < 4 && i < n; lane++, i++) {
      setDouble(fits, i, floatAt(scratch + CHOSEN, lane));
      setDouble(fits, n + i, <f64>floatAt(scratch + OUTSIDE, lane) + floatAt(scratch + RESIDUAL, lane));
      setDouble(fits, 2 * n + i, <f64>(m - k) + floatAt(scratch + LOST, lane));
      const penalty = exp(v128.load32_splat(at(scratch, lane), CHOSEN));
      for (let a = 0; a < k; a += 4) {
        const divisors = madd(penalty, vectorAt<f32>(roughness, a), f32x4.splat(1));
        storeLanes<f32>(at(rowAt(out, i, k), a), f32x4.div(vectorAt<f32>(rowAt(z, i, k), a), divisors), k - a);
      }
    }
  }
}
