// A result is computed in tiles. Both operands of a tile are first packed, DEPTH steps at a time, into panels of 8
// rows laid out step by step, so that the inner loop reads memory in order and keeps a 4 by 8 block in registers.
import { at, madd, rowAt, transposeBlock } from "../../runtime/wasm/vector.as";

export const TILE: i32 = 128;
export const DEPTH: i32 = 256;
const PANEL: i32 = 8;
const TILE_ROW_BYTES: usize = 4 * TILE;
const PACKED_BYTES: usize = 4 * TILE * DEPTH;

function packedRight(scratch: usize): usize {
  return scratch + PACKED_BYTES;
}

/** The finished tile: TILE floats a row. */
export function tileIn(scratch: usize): usize {
  return scratch + 2 * PACKED_BYTES;
}

/** Steps that are packed across all panels before the next ones, so that a transposed source is read in order. */
const STRIP: i32 = 8;

/** Packs `count` rows of `depth` steps. Strides are in floats, and one of them is 1. The last panel is padded with zeros. */
function pack(source: usize, rowStride: i32, stepStride: i32, count: i32, depth: i32, target: usize): void {
  const whole = count & ~7;
  const packed = stepStride == 1 ? depth & ~3 : depth;
  if (stepStride == 1) {
    for (let first = 0; first < whole; first += 4) {
      const rows = rowAt(source, first, rowStride);
      const half = halfPanel(target, first, depth);
      for (let k = 0; k < packed; k += 4) transposeBlock(at(rows, k), 4 * rowStride, at(half, k * PANEL), 32);
    }
  } else {
    for (let strip = 0; strip < depth; strip += STRIP) {
      for (let first = 0; first < whole; first += PANEL) {
        let step = at(rowAt(source, strip, stepStride), first);
        let slot = at(rowAt(target, first, depth), strip * PANEL);
        for (const end = at(slot, min(STRIP, depth - strip) * PANEL); slot != end; slot += 32) {
          v128.store(slot, v128.load(step));
          v128.store(slot, v128.load(step, 16), 16);
          step = at(step, stepStride);
        }
      }
    }
  }
  for (let first = 0; first < count; first += PANEL) {
    for (let k = first < whole ? packed : 0; k < depth; k++) {
      for (let i = first; i < first + PANEL; i++) {
        const value = i < count ? load<f32>(rowAt(rowAt(source, k, stepStride), i, rowStride)) : 0;
        store<f32>(at(rowAt(target, first, depth), k * PANEL + i - first), value);
      }
    }
  }
}

/** Type arguments that choose, at compile time, what a tile sums: the products or the minima of pairs of values. */
export type Products = f32;
export type Minima = i32;

function accumulate<Terms>(a: v128, b: v128, sum: v128): v128 {
  if (isFloat<Terms>()) return madd(a, b, sum);
  else return f32x4.add(f32x4.pmin(a, b), sum);
}

function addToRow(row: usize, low: v128, high: v128, fresh: bool): void {
  v128.store(row, fresh ? low : f32x4.add(low, v128.load(row)));
  v128.store(row, fresh ? high : f32x4.add(high, v128.load(row, 16)), 16);
}

/** Half a left panel times a right panel. */
function productBlock<Terms>(left: usize, right: usize, depth: i32, out: usize, fresh: bool): void {
  let a0 = f32x4.splat(0);
  let a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0; // prettier-ignore
  const end = at(right, depth * PANEL);
  do {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    const a = v128.load32_splat(left);
    a0 = accumulate<Terms>(a, low, a0);
    a1 = accumulate<Terms>(a, high, a1);
    const b = v128.load32_splat(left, 4);
    b0 = accumulate<Terms>(b, low, b0);
    b1 = accumulate<Terms>(b, high, b1);
    const c = v128.load32_splat(left, 8);
    c0 = accumulate<Terms>(c, low, c0);
    c1 = accumulate<Terms>(c, high, c1);
    const d = v128.load32_splat(left, 12);
    d0 = accumulate<Terms>(d, low, d0);
    d1 = accumulate<Terms>(d, high, d1);
    left += 32;
    right += 32;
  } while (right != end);
  addToRow(out, a0, a1, fresh);
  addToRow(out + TILE_ROW_BYTES, b0, b1, fresh);
  addToRow(out + 2 * TILE_ROW_BYTES, c0, c1, fresh);
  addToRow(out + 3 * TILE_ROW_BYTES, d0, d1, fresh);
}

/** The address of the half panel that starts at `row`, a multiple of 4. */
function halfPanel(packed: usize, row: i32, depth: i32): usize {
  return at(packed, (row & ~7) * depth + (row & 4));
}

/**
 * Leaves the sums of terms of `rows` rows of `a` with `columns` rows of `b` in the tile. If `a` and `b` are the same
 * address and `lowerOnly` is set, blocks above the diagonal are skipped.
 */
export function productTile<Terms>(
  scratch: usize,
  a: usize,
  aRowStride: i32,
  aStepStride: i32,
  rows: i32,
  b: usize,
  bRowStride: i32,
  bStepStride: i32,
  columns: i32,
  depth: i32,
  lowerOnly: bool,
): void {
  const diagonal = lowerOnly && a == b;
  const right = diagonal ? scratch : packedRight(scratch);
  for (let k = 0; k < depth; k += DEPTH) {
    const steps = min(DEPTH, depth - k);
    pack(rowAt(a, k, aStepStride), aRowStride, aStepStride, rows, steps, scratch);
    if (!diagonal) pack(rowAt(b, k, bStepStride), bRowStride, bStepStride, columns, steps, right);
    for (let j = 0; j < columns; j += PANEL) {
      for (let i = diagonal ? j : 0; i < rows; i += 4) {
        productBlock<Terms>(
          halfPanel(scratch, i, steps),
          rowAt(right, j, steps),
          steps,
          at(tileIn(scratch), i * TILE + j),
          k == 0,
        );
      }
    }
  }
}

/** The row of entry `index` in a lower triangle counted row by row. */
export function triangleRow(index: i32): i32 {
  return <i32>((Math.sqrt(8.0 * index + 1) - 1) / 2);
}
