import { at, at64, doubleAt, doublePair, floatAt, promotedPair, rowAt, setDouble } from "../../runtime/wasm/vector.as";
import { DEPTH, Products, productTile, TILE, tileIn, triangleRow } from "../tiles/tile.as";

function addPromoted(target: usize, source: usize, count: i32): void {
  let j = 0;
  for (; j + 2 <= count; j += 2) {
    v128.store(at64(target, j), f64x2.add(doublePair(target, j), promotedPair(source, j)));
  }
  if (j < count) setDouble(target, j, doubleAt(target, j) + floatAt(source, j));
}

/** An item is one lower tile of one group of rows. `partial` holds, for each group, `m * m` products and `m` sums. */
export function gramTiles(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  partial: usize,
  n: i32,
  m: i32,
  firstRow: i32,
  groupRows: i32,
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
    const products = rowAt(partial, 2 * group, m * m + m);
    const end = min(n, firstRow + (group + 1) * groupRows);
    for (let k = firstRow + group * groupRows; k < end; k += DEPTH) {
      const steps = min(DEPTH, end - k);
      const rows = rowAt(x, k, m);
      productTile<Products>(scratch, at(rows, row), 1, m, height, at(rows, column), 1, m, width, steps, true);
      for (let i = 0; i < height; i++) {
        const target = at(rowAt(products, 2 * (row + i), m), 2 * column);
        addPromoted(target, rowAt(tileIn(scratch), i, TILE), row == column ? i + 1 : width);
      }
      if (row != column) continue;
      const sums = at(rowAt(products, 2 * m, m), 2 * column);
      for (let step = 0; step < steps; step++) addPromoted(sums, at(rowAt(rows, step, m), column), width);
    }
  }
}
