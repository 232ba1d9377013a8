import { at, copyFloats, dot, rowAt } from "../../runtime/wasm/vector.as";
import { copyTransposed, FEW_ROWS, productTile, TILE, tileIn } from "../tiles/tile.as";

/** Longer sums are added in parts, which rounds less. */
const LONGEST_DOT: i32 = 8192;

/**
 * An item is `tileRows` by TILE entries of the product over one of `slabs` parts of the depth; `out` has a matrix for
 * each slab. If the product is `symmetric`, the tiles below the diagonal also write those above it.
 */
export function multiplyTiles<T>(
  from: i32,
  to: i32,
  scratch: usize,
  a: usize,
  b: usize,
  out: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  tileRows: i32,
  slabs: i32,
  transposeA: bool,
  transposeB: bool,
  symmetric: bool,
): void {
  const across = (columns + TILE - 1) / TILE;
  const tiles = across * ((rows + tileRows - 1) / tileRows);
  const aRow = transposeA ? 1 : depth, aStep = transposeA ? rows : 1; // prettier-ignore
  const bRow = transposeB ? depth : 1, bStep = transposeB ? 1 : columns; // prettier-ignore
  const tile = tileIn(scratch);
  for (let item = from; item < to; item++) {
    const slab = item / tiles;
    const top = ((item % tiles) / across) * tileRows;
    const column = (item % across) * TILE;
    if (symmetric && column > top) continue;
    const first = <i32>((<i64>slab * depth) / slabs);
    const steps = <i32>((<i64>(slab + 1) * depth) / slabs) - first;
    const width = min(TILE, columns - column);
    const y = rowAt<T>(rowAt<T>(b, column, bRow), first, bStep);
    const product = rowAt<T>(out, slab * rows, columns);
    for (let row = top; row < min(rows, top + tileRows); row += TILE) {
      const height = min(TILE, min(rows, top + tileRows) - row);
      const x = rowAt<T>(rowAt<T>(a, row, aRow), first, aStep);
      const target = at<T>(rowAt<T>(product, row, columns), column);
      if (min(height, width) <= 2 && aStep == 1 && bStep == 1 && steps <= LONGEST_DOT) {
        for (let i = 0; i < height; i++) {
          for (let j = 0; j < width; j++) {
            const sum = dot<T>(rowAt<T>(x, i, aRow), rowAt<T>(y, j, bRow), steps);
            store<T>(at<T>(rowAt<T>(target, i, columns), j), sum);
          }
        }
      } else if (height <= FEW_ROWS && width > height && transposeB && steps > FEW_ROWS) {
        // The transposed product reads the large operand where it lies.
        productTile<T>(scratch, y, bRow, bStep, width, x, aRow, aStep, height, steps, false);
        copyTransposed<T>(tile, TILE, width, height, target, columns);
      } else {
        productTile<T>(scratch, x, aRow, aStep, height, y, bRow, bStep, width, steps, false);
        for (let i = 0; i < height; i++) copyFloats<T>(rowAt<T>(target, i, columns), rowAt<T>(tile, i, TILE), width);
      }
      if (symmetric && column < row) {
        copyTransposed<T>(target, columns, height, width, at<T>(rowAt<T>(product, column, columns), row), columns);
      }
    }
  }
}
