import { at, copyFloats, rowAt } from "../../runtime/wasm/vector.as";
import { Products, productTile, TILE, tileIn } from "../tiles/tile.as";

/** An item is one tile of the product. */
export function multiplyTiles(
  from: i32,
  to: i32,
  scratch: usize,
  a: usize,
  b: usize,
  out: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  transposeA: i32,
  transposeB: i32,
): void {
  const across = (columns + TILE - 1) / TILE;
  const aRowStride = transposeA ? 1 : depth;
  const bRowStride = transposeB ? depth : 1;
  for (let item = from; item < to; item++) {
    const row = (item / across) * TILE;
    const column = (item % across) * TILE;
    const height = min(TILE, rows - row);
    const width = min(TILE, columns - column);
    // prettier-ignore
    productTile<Products>(scratch, rowAt(a, row, aRowStride), aRowStride, transposeA ? rows : 1, height,
      rowAt(b, column, bRowStride), bRowStride, transposeB ? 1 : columns, width, depth, false);
    for (let i = 0; i < height; i++) {
      copyFloats(at(rowAt(out, row + i, columns), column), rowAt(tileIn(scratch), i, TILE), width);
    }
  }
}
