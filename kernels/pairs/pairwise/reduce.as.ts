// Distances from their definitions: one row of x against four of y, four columns at a time.
import { reduceFour } from "../../generated/reductions.as";
import { bestOf, limitOf, offer } from "../best-lists/best.as";
import { at, copyFloats, rowAt } from "../../runtime/wasm/vector.as";

/**
 * An item is `blockRows` rows of x against `blockColumns` rows of y. With `k` 0 the distances go to `out`; otherwise
 * they are offered to the lists in scratch, one for each of the `nx` rows from `firstRow` on.
 */
export function reduceBlocks(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  out: usize,
  firstRow: i32,
  nx: i32,
  ny: i32,
  m: i32,
  blockRows: i32,
  blockColumns: i32,
  k: i32,
  reduction: i32,
  exponent: f32,
  levels: usize,
  xTotals: usize,
  yTotals: usize,
): void {
  const down = (nx + blockRows - 1) / blockRows;
  const exponents = f32x4.splat(exponent);
  const lanes = bestOf(scratch, nx, k);
  for (let item = from; item < to; item++) {
    const top = (item % down) * blockRows;
    const left = (item / down) * blockColumns;
    for (let j = left; j < min(ny, left + blockColumns); j += 4) {
      const count = min(4, ny - j);
      const y0 = rowAt(y, j, m);
      const y1 = rowAt(y0, min(1, count - 1), m);
      const y2 = rowAt(y0, min(2, count - 1), m);
      const y3 = rowAt(y0, count - 1, m);
      const columnTotals = yTotals ? v128.load(at(yTotals, j)) : f32x4.splat(0);
      for (let i = top; i < min(nx, top + blockRows); i++) {
        const row = firstRow + i;
        const totals = xTotals ? f32x4.add(columnTotals, v128.load32_splat(at(xTotals, row))) : columnTotals;
        const distances = reduceFour(reduction, rowAt(x, row, m), y0, y1, y2, y3, m, levels, exponents, totals);
        if (k == 0 && count == 4) {
          v128.store(at(rowAt(out, i, ny), j), distances);
        } else if (k == 0) {
          v128.store(lanes, distances);
          copyFloats(at(rowAt(out, i, ny), j), lanes, count);
        } else if (!i32x4.all_true(f32x4.gt(distances, f32x4.splat(limitOf(bestOf(scratch, i, k)))))) {
          v128.store(lanes, distances);
          for (let lane = 0; lane < count; lane++)
            offer(bestOf(scratch, i, k), k, j + lane, load<f32>(at(lanes, lane)));
        }
      }
    }
  }
}
