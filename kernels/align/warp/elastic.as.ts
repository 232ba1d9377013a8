import { pointAt } from "./lane-groups.as";
import { at, madd } from "../../runtime/wasm/vector.as";

/** Rows of the recurrence that a step can reach back to, this one included. */
const HISTORY: i32 = 8;

function elasticCell(work: usize, i: i32, j: i32, m: i32): usize {
  return work + ((<usize>((i & (HISTORY - 1)) * m + j)) << 5);
}

/** The cost after a step from points `x` and `lanes`. A node is two offsets and four coefficients. */
function afterStep(cost: v128, x: usize, lanes: usize, nodes: usize, count: i32): v128 {
  for (const end = at(nodes, 6 * count); nodes != end; nodes += 24) {
    const xAt = at(x, load<i32>(nodes));
    const yAt = pointAt(lanes, load<i32>(nodes, 4));
    const left = f32x4.splat(load<f32>(nodes, 8) * load<f32>(xAt) + load<f32>(nodes, 12) * load<f32>(xAt, 4));
    const near = f32x4.mul(v128.load32_splat(nodes, 16), v128.load(yAt));
    const gap = f32x4.sub(left, f32x4.add(near, f32x4.mul(v128.load32_splat(nodes, 20), v128.load(yAt, 64))));
    cost = madd(gap, gap, cost);
  }
  return cost;
}

/**
 * Four lanes of the elastic recurrence; gives the address of the last cell, a cost and a roughness. A step is its two
 * advances, its roughness and its count of nodes, followed by them; an advance of 0 ends the table.
 */
export function elasticLanes(x: usize, lanes: usize, m: i32, steps: usize, lambda: f32, work: usize): usize {
  const blocked = f32x4.splat(Infinity);
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < m; j++) {
      let least = blocked;
      let bestCost = i + j == 0 ? f32x4.splat(0) : blocked;
      let bestRoughness = f32x4.splat(0);
      // No slope is steeper than 7, so the corners of the square lie on no path.
      const onPath = max(i, j) <= 7 * min(i, j) && m - 1 - min(i, j) <= 7 * (m - 1 - max(i, j));
      for (let step = steps; onPath && load<i32>(step); step = at(step, 4 + 6 * load<i32>(step, 12))) {
        const fromI = i - load<i32>(step);
        const fromJ = j - load<i32>(step, 4);
        if (fromI < 0 || fromJ < 0) continue;
        const start = elasticCell(work, fromI, fromJ, m);
        const roughness = f32x4.add(v128.load(start, 16), v128.load32_splat(step, 8));
        const penalty = f32x4.mul(f32x4.splat(lambda), roughness);
        if (!v128.any_true(f32x4.lt(f32x4.add(v128.load(start), penalty), least))) continue;
        const cost = afterStep(v128.load(start), at(x, fromI), pointAt(lanes, fromJ), step + 16, load<i32>(step, 12));
        const wins = f32x4.lt(f32x4.add(cost, penalty), least);
        least = f32x4.pmin(least, f32x4.add(cost, penalty));
        bestCost = v128.bitselect(cost, bestCost, wins);
        bestRoughness = v128.bitselect(roughness, bestRoughness, wins);
      }
      v128.store(elasticCell(work, i, j, m), bestCost);
      v128.store(elasticCell(work, i, j, m), bestRoughness, 16);
    }
  }
  return elasticCell(work, m - 1, m - 1, m);
}
