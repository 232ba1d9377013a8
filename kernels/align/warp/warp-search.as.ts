import { bestOf, limitOf, offer } from "../../pairs/best-lists/best.as";
import { dtwGroup } from "./dtw.as";
import { GROUP, interleave, pointAt } from "./lane-groups.as";
import { at, copyFloats, floatAt, madd, rowAt, sumLanes } from "../../runtime/wasm/vector.as";

function include(lower: usize, upper: usize, j: i32, other: i32): void {
  store<f32>(at(lower, j), select(floatAt(lower, other), floatAt(lower, j), floatAt(lower, other) < floatAt(lower, j)));
  store<f32>(at(upper, j), select(floatAt(upper, other), floatAt(upper, j), floatAt(upper, other) > floatAt(upper, j)));
}

/** An item is one query. Its envelope is the least and then the greatest value within `band` of each point. */
export function envelopes(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  out: usize,
  firstRow: i32,
  m: i32,
  band: i32,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt(x, firstRow + i, m);
    const lower = rowAt(out, 2 * i, m);
    const upper = at(lower, m);
    copyFloats(lower, row, m);
    copyFloats(upper, row, m);
    // Each pair of passes takes in the envelopes `step` points to either side, and so doubles the reach.
    for (let reach = 0; reach < band; reach = min(2 * reach + 1, band)) {
      const step = min(reach + 1, band - reach);
      for (let j = 0; j < m; j++) include(lower, upper, j, min(m - 1, j + step));
      for (let j = m - 1; j >= 0; j--) include(lower, upper, j, max(0, j - step));
    }
  }
}

/** Keogh's bound: every point of `y` is matched to some value inside the envelope. It takes at most `m - 2` points. */
function exceedsBound(y: usize, lower: usize, m: i32, limit: f32): bool {
  const upper = at(lower, m);
  let sum = f32x4.splat(0);
  for (let j = 0; j + 4 <= m - 2; j += 4) {
    const point = v128.load(at(y, j));
    const outside = f32x4.sub(point, f32x4.pmin(f32x4.pmax(point, v128.load(at(lower, j))), v128.load(at(upper, j))));
    sum = madd(outside, outside, sum);
    if ((j & 28) == 28 && sumLanes(sum) > limit) return true;
  }
  return sumLanes(sum) > limit;
}

function squaredGap(x: usize, y: usize, j: i32): f32 {
  const gap = load<f32>(at(x, j)) - load<f32>(at(y, j));
  return gap * gap;
}

/**
 * Bounded search among rows of one length. An item is one query against `blockRows` rows of y; the lists in scratch
 * hold squared distances. Rows that no bound excludes are gathered into groups, which are abandoned as soon as possible.
 */
export function searchDtw(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  limits: usize,
  firstRow: i32,
  nx: i32,
  ny: i32,
  m: i32,
  blockRows: i32,
  k: i32,
  band: i32,
): void {
  const rows = (bestOf(scratch, nx, k) + 63) & ~63;
  const group = pointAt(rows, 1);
  const work = pointAt(group, m);
  // The bounds are summed in another order than the distance, so the comparison allows for rounding.
  const lenient: f32 = 1 + <f32>(m + 8) * 2.4e-7;
  const across = (ny + blockRows - 1) / blockRows;
  for (let item = from; item < to; item++) {
    const i = item / across;
    const query = rowAt(x, firstRow + i, m);
    const list = bestOf(scratch, i, k);
    const end = min(ny, ((item % across) + 1) * blockRows);
    for (let j = (item % across) * blockRows; j < end;) {
      const limit = limitOf(list) * lenient;
      let size = 0;
      for (; j < end && size < GROUP; j++) {
        const row = rowAt(y, j, m);
        // Both ends are matched to each other, and the envelope bound takes the points between.
        const ends: f32 = m > 1 ? squaredGap(query, row, 0) + squaredGap(query, row, m - 1) : 0;
        if (ends > limit || exceedsBound(row + 4, at(rowAt(limits, 2 * i, m), 1), m, limit - ends)) continue;
        store<i32>(at(rows, size++), j);
      }
      if (size == 0) break;
      interleave(y, m, rows, size, m, group);
      const squares = dtwGroup(query, m, group, m, band, 0, limitOf(list), work);
      for (let lane = 0; squares && lane < size; lane++) {
        offer(list, k, load<i32>(at(rows, lane)), load<f32>(at(squares, lane)));
      }
    }
  }
}
