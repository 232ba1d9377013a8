// The two commonest distances at the speed of a matrix product, from a total for each row and a sum for each pair:
// (x - y)^2 = x^2 + y^2 - 2xy, and |x - y| = x + y - 2 min(x, y).
import { Minima, Products, productTile, TILE, tileIn, triangleRow } from "../../product/tiles/tile.as";
import { at, copyFloats, dot, rowAt, squaredDistance, sumLanes, transposeBlock } from "../../runtime/wasm/vector.as";

/** Below this share of the rows' sizes too many digits have cancelled, and the distance is summed directly. */
const CANCELLED: f32 = 1.0 / 32;

function absoluteDistance(a: usize, b: usize, length: i32): f32 {
  let sums = f32x4.splat(0);
  let k = 0;
  for (; k + 4 <= length; k += 4)
    sums = f32x4.add(sums, f32x4.abs(f32x4.sub(v128.load(at(a, k)), v128.load(at(b, k)))));
  let sum = sumLanes(sums);
  for (; k < length; k++) sum += abs(load<f32>(at(a, k)) - load<f32>(at(b, k)));
  return sum;
}

/** `out` gets the `n` totals, then the `n` sizes: sums of squares for both, or of values and of twice their magnitudes. */
export function rowTotals(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  out: usize,
  n: i32,
  m: i32,
  squared: bool,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    let total: f64 = squared ? dot(row, row, m) : 0;
    let size = total;
    for (let k = 0; !squared && k < m; k++) {
      total += load<f32>(at(row, k));
      size += 2.0 * abs(load<f32>(at(row, k)));
    }
    store<f32>(at(out, i), <f32>total);
    store<f32>(at(out, n + i), <f32>size);
  }
}

/** Turns a row of sums into distances, in place. */
function finishRow(
  sums: usize,
  count: i32,
  x: usize,
  xTotal: f32,
  xSize: f32,
  y: usize,
  yTotals: usize,
  ySizes: usize,
  m: i32,
  squared: bool,
): void {
  const total = f32x4.splat(xTotal);
  const size = f32x4.splat(xSize);
  const cancelled = f32x4.splat(CANCELLED);
  for (let j = 0; j < count; j += 4) {
    const sum = v128.load(at(sums, j));
    const rest = f32x4.sub(f32x4.add(total, v128.load(at(yTotals, j))), f32x4.add(sum, sum));
    v128.store(at(sums, j), squared ? f32x4.sqrt(rest) : rest);
    const sound = i32x4.bitmask(f32x4.gt(rest, f32x4.mul(f32x4.add(size, v128.load(at(ySizes, j))), cancelled)));
    if (sound == 15) continue;
    for (let lane = 0; lane < min(4, count - j); lane++) {
      if ((sound >> lane) & 1) continue;
      const other = rowAt(y, j + lane, m);
      store<f32>(
        at(sums, j + lane),
        squared ? sqrt(squaredDistance(x, other, m, Infinity)) : absoluteDistance(x, other, m),
      );
    }
  }
}

/** Writes the tile's transpose, which for a tile on the diagonal completes it. */
function mirror(tile: usize, height: i32, width: i32, target: usize, stride: i32, diagonal: bool): void {
  for (let j = 0; j < width; j += 4) {
    for (let i = diagonal ? j : 0; i < height; i += 4) {
      if (i + 4 <= height && j + 4 <= width && !(diagonal && i == j)) {
        transposeBlock(at(tile, i * TILE + j), 4 * TILE, at(rowAt(target, j, stride), i), 4 * stride);
        continue;
      }
      for (let row = i; row < min(height, i + 4); row++) {
        for (let column = j; column < min(diagonal ? row : width, j + 4); column++) {
          store<f32>(at(rowAt(target, column, stride), row), load<f32>(at(tile, row * TILE + column)));
        }
      }
    }
  }
}

/** An item is one tile; if `x` is `y`, one of the lower triangle. */
export function distanceTiles(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  xTotals: usize,
  yTotals: usize,
  out: usize,
  nx: i32,
  ny: i32,
  m: i32,
  symmetric: bool,
  squared: bool,
): void {
  const across = (ny + TILE - 1) / TILE;
  for (let item = from; item < to; item++) {
    const tileRow = symmetric ? triangleRow(item) : item / across;
    const top = tileRow * TILE;
    const left = (symmetric ? item - (tileRow * (tileRow + 1)) / 2 : item % across) * TILE;
    const height = min(TILE, nx - top);
    const width = min(TILE, ny - left);
    const diagonal = symmetric && top == left;
    const columns = rowAt(symmetric ? x : y, left, m);
    if (squared) productTile<Products>(scratch, rowAt(x, top, m), m, 1, height, columns, m, 1, width, m, diagonal);
    else productTile<Minima>(scratch, rowAt(x, top, m), m, 1, height, columns, m, 1, width, m, diagonal);
    for (let i = 0; i < height; i++) {
      const row = rowAt(tileIn(scratch), i, TILE);
      const count = diagonal ? i + 1 : width;
      const total = load<f32>(at(xTotals, top + i));
      const size = load<f32>(at(xTotals, nx + top + i));
      finishRow(
        row,
        count,
        rowAt(x, top + i, m),
        total,
        size,
        columns,
        at(yTotals, left),
        at(yTotals, ny + left),
        m,
        squared,
      );
      copyFloats(at(rowAt(out, top + i, ny), left), row, count);
    }
    if (symmetric) mirror(tileIn(scratch), height, width, at(rowAt(out, left, ny), top), ny, diagonal);
  }
}
