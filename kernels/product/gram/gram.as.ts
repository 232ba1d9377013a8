import { at, at64, doubleAt, doublePair, promotedPair, rowAt, setDouble, valueAt } from "../../runtime/wasm/vector.as";
import { productTile, TILE, tileIn, triangleRow } from "../tiles/tile.as";

/** The most terms in one sum of the input's precision. */
const SLAB: i32 = 256;

function addPromoted<T>(target: usize, source: usize, count: i32): void {
  let j = 0;
  for (; j + 2 <= count; j += 2) {
    v128.store(at64(target, j), f64x2.add(doublePair(target, j), promotedPair<T>(source, j)));
  }
  if (j < count) setDouble(target, j, doubleAt(target, j) + valueAt<T>(source, j));
}

/** An item is one lower tile of one group of rows. `partial` holds, for each group, `m * m` products and `m` sums. */
export function gramTiles<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  partial: usize,
  n: i32,
  m: i32,
  firstRow: i32,
  groups: i32,
): void {
  const across = (m + TILE - 1) / TILE;
  const tiles = (across * (across + 1)) / 2;
  for (let item = from; item < to; item++) {
    const group = item / tiles;
    const tileRow = triangleRow(item % tiles);
    const row = tileRow * TILE;
    const column = ((item % tiles) - (tileRow * (tileRow + 1)) / 2) * TILE;
    const height = min(TILE, m - row);
    const width = min(TILE, m - column);
    const products = rowAt<f64>(partial, group, m * m + m);
    const end = firstRow + <i32>((<i64>(group + 1) * (n - firstRow)) / groups);
    for (let k = firstRow + <i32>((<i64>group * (n - firstRow)) / groups); k < end; k += SLAB) {
      const steps = min(SLAB, end - k);
      const rows = rowAt<T>(x, k, m);
      productTile<T>(scratch, at<T>(rows, row), 1, m, height, at<T>(rows, column), 1, m, width, steps, true);
      for (let i = 0; i < height; i++) {
        const target = at64(rowAt<f64>(products, row + i, m), column);
        addPromoted<T>(target, rowAt<T>(tileIn(scratch), i, TILE), row == column ? i + 1 : width);
      }
      if (row != column) continue;
      const sums = at64(rowAt<f64>(products, m, m), column);
      for (let step = 0; step < steps; step++) addPromoted<T>(sums, at<T>(rowAt<T>(rows, step, m), column), width);
    }
  }
}
