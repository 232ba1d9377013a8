import { fillVectors, pointAt } from "./lane-groups.as";
import { at, madd } from "../../runtime/wasm/vector.as";

function dtwCell(x: v128, y: v128, diagonal: v128, up: v128, left: v128): v128 {
  const gap = f32x4.sub(x, y);
  return madd(gap, gap, f32x4.pmin(left, f32x4.pmin(diagonal, up)));
}

/** One row of the recurrence. `costs` holds the row above; `before` is the cell diagonally before its first. */
function dtwRow(x: v128, y: usize, costs: usize, count: i32, before: usize): void {
  let d0 = v128.load(before), d1 = v128.load(before, 16), d2 = v128.load(before, 32), d3 = v128.load(before, 48); // prettier-ignore
  let l0 = f32x4.splat(Infinity), l1 = l0, l2 = l0, l3 = l0; // prettier-ignore
  const end = pointAt(costs, count);
  do {
    let up = v128.load(costs);
    v128.store(costs, (l0 = dtwCell(x, v128.load(y), d0, up, l0)));
    d0 = up;
    up = v128.load(costs, 16);
    v128.store(costs, (l1 = dtwCell(x, v128.load(y, 16), d1, up, l1)), 16);
    d1 = up;
    up = v128.load(costs, 32);
    v128.store(costs, (l2 = dtwCell(x, v128.load(y, 32), d2, up, l2)), 32);
    d2 = up;
    up = v128.load(costs, 48);
    v128.store(costs, (l3 = dtwCell(x, v128.load(y, 48), d3, up, l3)), 48);
    d3 = up;
    y += 64;
    costs += 64;
  } while (costs != end);
}

/** `dtwRow` where lanes differ in their bands. `offset` is `j - i` at the first cell. */
function bandedRow(x: v128, y: usize, costs: usize, count: i32, before: usize, offset: i32, bands: usize): void {
  const blocked = f32x4.splat(Infinity);
  for (let lane = 0; lane < 16; lane += 4) {
    const band = v128.load(at(bands, lane));
    let diagonal = v128.load(at(before, lane));
    let left = blocked;
    for (let j = 0; j < count; j++) {
      const cell = at(pointAt(costs, j), lane);
      const up = v128.load(cell);
      const gap = f32x4.sub(x, v128.load(at(pointAt(y, j), lane)));
      const added = madd(gap, gap, v128.and(blocked, i32x4.gt_s(i32x4.splat(abs(offset + j)), band)));
      v128.store(cell, (left = f32x4.add(added, f32x4.pmin(left, f32x4.pmin(diagonal, up)))));
      diagonal = up;
    }
  }
}

function allAbove(costs: usize, count: i32, limit: f32): bool {
  let least = v128.load(costs);
  for (let i = 1; i < 4 * count; i++) least = f32x4.pmin(least, v128.load(at(costs, 4 * i)));
  return i32x4.all_true(f32x4.gt(least, f32x4.splat(limit)));
}

/**
 * The address of the 16 squared distances, or 0 once all are sure to exceed `limit`; those to shorter sequences stand
 * at their own last points. `bands` has one for each lane, or is 0 if all have `band`. `work` holds `ly + 1` points.
 */
export function dtwGroup(
  x: usize,
  lx: i32,
  group: usize,
  ly: i32,
  band: i32,
  bands: usize,
  limit: f32,
  work: usize,
): usize {
  const costs = pointAt(work, 1);
  fillVectors(work, 4, 0);
  fillVectors(costs, 4 * ly, Infinity);
  for (let i = 0; i < lx; i++) {
    const first = max(0, i - band);
    const count = min(ly, i + band + 1) - first;
    const value = v128.load32_splat(at(x, i));
    if (bands)
      bandedRow(value, pointAt(group, first), pointAt(costs, first), count, pointAt(work, first), first - i, bands);
    else dtwRow(value, pointAt(group, first), pointAt(costs, first), count, pointAt(work, first));
    if (i == 0) fillVectors(work, 4, Infinity);
    if ((i & 7) == 7 && limit < Infinity && allAbove(pointAt(costs, first), count, limit)) return 0;
  }
  return pointAt(work, ly);
}
