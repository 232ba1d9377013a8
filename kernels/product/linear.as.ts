import { DEPTH, Products, productTile, TILE, tileIn, triangleRow } from "./tiles/tile.as";
import { at, copyFloats, dot, madd, rowAt } from "../runtime/wasm/vector.as";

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

function addWidened(target: usize, source: usize, count: i32): void {
  let j = 0;
  for (; j + 2 <= count; j += 2) {
    const wide = f64x2.promote_low_f32x4(v128.load64_zero(at(source, j)));
    v128.store(at(target, 2 * j), f64x2.add(v128.load(at(target, 2 * j)), wide));
  }
  if (j < count) store<f64>(at(target, 2 * j), load<f64>(at(target, 2 * j)) + load<f32>(at(source, j)));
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
        addWidened(target, rowAt(tileIn(scratch), i, TILE), row == column ? i + 1 : width);
      }
      if (row != column) continue;
      const sums = at(rowAt(products, 2 * m, m), 2 * column);
      for (let step = 0; step < steps; step++) addWidened(sums, at(rowAt(rows, step, m), column), width);
    }
  }
}

/** Where `isRun[j]` is set, outputs `j` to `j + 7` slide one point at a time and their weights are interleaved. */
export function bandedRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  out: usize,
  starts: usize,
  weights: usize,
  isRun: usize,
  m: i32,
  outputs: i32,
  width: i32,
): void {
  for (let i = from; i < to; i++) {
    const row = rowAt(x, i, m);
    const target = rowAt(out, i, outputs);
    for (let j = 0; j < outputs;) {
      let window = at(row, load<i32>(at(starts, j)));
      let taps = rowAt(weights, j, width);
      if (!load<u8>(isRun + j)) {
        store<f32>(at(target, j++), dot(window, taps, width));
        continue;
      }
      let low = f32x4.splat(0);
      let high = low;
      for (const end = at(window, width); window != end; window += 4, taps += 32) {
        low = madd(v128.load(window), v128.load(taps), low);
        high = madd(v128.load(window, 16), v128.load(taps, 16), high);
      }
      v128.store(at(target, j), low);
      v128.store(at(target, j), high, 16);
      j += 8;
    }
  }
}

export function affineRows(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  mask: usize,
  rowScale: usize,
  rowShift: usize,
  columnShift: usize,
  columnScale: usize,
  out: usize,
  m: i32,
): void {
  for (let i = from; i < to; i++) {
    const scale = f32x4.splat(rowScale ? load<f32>(at(rowScale, i)) : 1);
    const shift = f32x4.splat(rowShift ? load<f32>(at(rowShift, i)) : 0);
    for (let j = 0; j < m;) {
      const cell = at(rowAt(0, i, m), j);
      let value = f32x4.add(f32x4.mul(scale, v128.load(x + cell)), f32x4.add(shift, v128.load(at(columnShift, j))));
      value = f32x4.mul(value, v128.load(at(columnScale, j)));
      if (mask) value = f32x4.mul(value, v128.load(mask + cell));
      if (j + 4 <= m) {
        v128.store(out + cell, value);
        j += 4;
      } else {
        v128.store32_lane(out + cell, value, 0);
        j++;
      }
    }
  }
}

export function copyRows(from: i32, to: i32, _scratch: usize, x: usize, rows: usize, out: usize, m: i32): void {
  for (let i = from; i < to; i++) copyFloats(rowAt(out, i, m), rowAt(x, load<i32>(at(rows, i)), m), m);
}
