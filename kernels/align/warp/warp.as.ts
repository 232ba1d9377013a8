import { bestOf, offer } from "../../pairs/best-lists/best.as";
import { dtwGroup } from "./dtw.as";
import { elasticLanes } from "./elastic.as";
import { GROUP, interleave, pointAt } from "./lane-groups.as";
import { at, rowAt } from "../../runtime/wasm/vector.as";
import { pathLanes } from "./warp-path.as";

const DTW: i32 = 0;
const PATH: i32 = 1;

function bandOf(window: f64, lx: i32, ly: i32): i32 {
  return max(<i32>(window * max(lx, ly)), abs(lx - ly));
}

/**
 * An item is `blockRows` rows of x against one group, which `groups` lists and `sizes` counts (spare lanes repeat a
 * row). With `k` 0 the distances go to `out`; otherwise to the lists in scratch, one for each of `nx` rows from `firstRow`.
 */
export function warpGroups(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  xLengths: usize,
  yLengths: usize,
  groups: usize,
  sizes: usize,
  out: usize,
  firstRow: i32,
  nx: i32,
  ny: i32,
  mx: i32,
  my: i32,
  blockRows: i32,
  k: i32,
  kind: i32,
  window: f64,
  steps: usize,
  lambda: f32,
  amplitudeWeight: f32,
  phaseWeight: f32,
): void {
  const results = (bestOf(scratch, nx, k) + 63) & ~63;
  const group = pointAt(results, 1);
  const work = pointAt(group, my);
  const down = (nx + blockRows - 1) / blockRows;
  for (let item = from; item < to; item++) {
    const rows = rowAt(groups, item / down, GROUP);
    const size = load<i32>(at(sizes, item / down));
    const ly = yLengths ? load<i32>(at(yLengths, load<i32>(rows))) : my;
    interleave(y, my, rows, ly, group);
    for (let i = (item % down) * blockRows; i < min(nx, ((item % down) + 1) * blockRows); i++) {
      const row = rowAt(x, firstRow + i, mx);
      const lx = xLengths ? load<i32>(at(xLengths, firstRow + i)) : mx;
      const squares = kind == DTW ? dtwGroup(row, lx, group, ly, bandOf(window, lx, ly), Infinity, work) : 0;
      for (let lane = 0; lane < size; lane += 4) {
        if (kind == DTW) {
          v128.store(at(results, lane), f32x4.sqrt(v128.load(at(squares, lane))));
        } else if (kind == PATH) {
          v128.store(at(results, lane), pathLanes(row, lx, at(group, lane), ly, work));
        } else {
          const end = elasticLanes(row, at(group, lane), ly, steps, lambda, work);
          for (let part = 0; part < 4; part++) {
            const phase: f32 = 2 * Mathf.asin(sqrt(load<f32>(at(end, 4 + part))) / 2);
            store<f32>(
              at(results, lane + part),
              amplitudeWeight * sqrt(load<f32>(at(end, part))) + phaseWeight * phase,
            );
          }
        }
      }
      for (let lane = 0; lane < size; lane++) {
        const column = load<i32>(at(rows, lane));
        if (k == 0) store<f32>(at(rowAt(out, i, ny), column), load<f32>(at(results, lane)));
        else offer(bestOf(scratch, i, k), k, column, load<f32>(at(results, lane)));
      }
    }
  }
}
