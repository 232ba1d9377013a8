// An item is `blockRows` rows of x against one group: the next 16 rows of y in `order`, shortest first. With `k` 0 the
// distances go to `out`; otherwise to the lists in scratch, one for each of `nx` rows from `firstRow`.
import { bestOf, limitOf, offer } from "../../pairs/best-lists/best.as";
import { dtwGroup } from "./dtw.as";
import { GROUP, interleave, pointAt } from "./lane-groups.as";
import { at, at64, doubleAt, floatAt, intAt, rowAt, setDouble } from "../../runtime/wasm/vector.as";
import { meanDeviation, pathLanes } from "./warp-path.as";

function lengthOf(lengths: usize, row: i32, m: i32): i32 {
  return lengths ? intAt(lengths, row) : m;
}

/** `bands` is a `bandTable`. */
function bandOf(bands: usize, lx: i32, ly: i32): i32 {
  return max(intAt(bands, max(lx, ly)), abs(lx - ly));
}

function deliver(lists: usize, k: i32, out: usize, ny: i32, i: i32, column: i32, distance: f32): void {
  if (k == 0) store<f32>(at(rowAt(out, i, ny), column), distance);
  else offer(bestOf(lists, i, k), k, column, distance);
}

/** If `symmetric`, x is y and `order` is that of the rows. */
export function dtwGroups(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  xLengths: usize,
  yLengths: usize,
  order: usize,
  out: usize,
  firstRow: i32,
  nx: i32,
  ny: i32,
  mx: i32,
  my: i32,
  blockRows: i32,
  k: i32,
  bands: usize,
  symmetric: bool,
): void {
  const laneBands = (bestOf(scratch, nx, k) + 63) & ~63;
  const group = pointAt(laneBands, 1);
  const work = pointAt(group, my);
  const down = (nx + blockRows - 1) / blockRows;
  for (let item = from; item < to; item++) {
    const first = (item / down) * GROUP;
    const rows = at(order, first);
    const size = min(GROUP, ny - first);
    const ly = lengthOf(yLengths, intAt(rows, size - 1), my);
    const end = min(symmetric ? first + size : nx, ((item % down) + 1) * blockRows);
    interleave(y, my, rows, size, ly, group);
    for (let i = (item % down) * blockRows; i < min(nx, end); i++) {
      const lx = lengthOf(xLengths, firstRow + i, mx);
      let widest = 0;
      let narrowest = i32.MAX_VALUE;
      for (let lane = 0; lane < GROUP; lane++) {
        const length = lengthOf(yLengths, intAt(rows, min(lane, size - 1)), my);
        const band = bandOf(bands, lx, length);
        store<i32>(at(laneBands, lane), band);
        widest = max(widest, band);
        if (band < max(lx, length)) narrowest = min(narrowest, band);
      }
      const radius: f32 = k ? limitOf(bestOf(scratch, i, k)) * 1.000001 : Infinity;
      const row = rowAt(x, firstRow + i, mx);
      if (!dtwGroup(row, lx, group, ly, widest, narrowest < widest ? laneBands : 0, radius * radius, work)) continue;
      for (let lane = 0; lane < size; lane++) {
        const column = intAt(rows, lane);
        const distance = sqrt(floatAt(pointAt(work, lengthOf(yLengths, column, my)), lane));
        deliver(scratch, k, out, ny, i, column, distance);
        if (symmetric) deliver(scratch, k, out, ny, column, i, distance);
      }
    }
  }
}

export function pathGroups(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  xLengths: usize,
  yLengths: usize,
  order: usize,
  out: usize,
  firstRow: i32,
  nx: i32,
  ny: i32,
  mx: i32,
  my: i32,
  blockRows: i32,
  k: i32,
  tolerance: f32,
): void {
  const group = (bestOf(scratch, nx, k) + 63) & ~63;
  const work = pointAt(group, my);
  const down = (nx + blockRows - 1) / blockRows;
  for (let item = from; item < to; item++) {
    const rows = rowAt(order, item / down, GROUP);
    const size = min(GROUP, ny - (item / down) * GROUP);
    const ly = lengthOf(yLengths, intAt(rows, size - 1), my);
    interleave(y, my, rows, size, ly, group);
    for (let i = (item % down) * blockRows; i < min(nx, ((item % down) + 1) * blockRows); i++) {
      const lx = lengthOf(xLengths, firstRow + i, mx);
      for (let lane = 0; lane < size; lane++) {
        if (lane % 4 == 0) pathLanes<f32>(rowAt(x, firstRow + i, mx), lx, at(group, lane), ly, tolerance, work);
        const column = intAt(rows, lane);
        deliver(scratch, k, out, ny, i, column, meanDeviation<f32>(work, lane % 4, lengthOf(yLengths, column, my)));
      }
    }
  }
}

function observedLength(row: usize, m: i32): i32 {
  while (m > 1 && isNaN(doubleAt(row, m - 1))) m--;
  return m;
}

/** `costs` has room for `ly + 1` numbers. */
function dtwPair(x: usize, lx: i32, y: usize, ly: i32, band: i32, costs: usize): f64 {
  for (let j = 0; j <= ly; j++) setDouble(costs, j, j == 0 ? 0 : Infinity);
  for (let i = 0; i < lx; i++) {
    const value = v128.load64_splat(at64(x, i));
    let diagonal = v128.load64_splat(at64(costs, max(0, i - band)));
    let left = f64x2.splat(Infinity);
    setDouble(costs, 0, Infinity);
    for (let j = max(0, i - band); j < min(ly, i + band + 1); j++) {
      const gap = f64x2.sub(value, v128.load64_splat(at64(y, j)));
      const up = v128.load64_splat(at64(costs, j + 1));
      left = f64x2.add(f64x2.mul(gap, gap), f64x2.pmin(left, f64x2.pmin(diagonal, up)));
      v128.store64_lane(at64(costs, j + 1), left, 0);
      diagonal = up;
    }
  }
  return sqrt(doubleAt(costs, ly));
}

/** In float64, and an item is one listed pair. Without `bands` the recurrence is that of paths. */
export function warpPairs(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  pairs: usize,
  bands: usize,
  out: usize,
  mx: i32,
  my: i32,
  tolerance: f64,
): void {
  for (let pair = from; pair < to; pair++) {
    const a = rowAt<f64>(x, intAt(pairs, 2 * pair), mx);
    const b = rowAt<f64>(y, intAt(pairs, 2 * pair + 1), my);
    const lx = observedLength(a, mx);
    const ly = observedLength(b, my);
    if (bands) {
      setDouble(out, pair, dtwPair(a, lx, b, ly, bandOf(bands, lx, ly), scratch));
      continue;
    }
    for (let j = 0; j < ly; j++) v128.store(pointAt(scratch, j), v128.load64_splat(at64(b, j)));
    pathLanes<f64>(a, lx, scratch, ly, tolerance, pointAt(scratch, ly));
    setDouble(out, pair, meanDeviation<f64>(pointAt(scratch, ly), 0, ly));
  }
}
