// A result is computed in tiles. The operands of a tile are first packed, some steps at a time, into panels two vectors
// wide, so that the inner loop reads memory in order and keeps a block of 4 rows by one panel in registers.
import { at, lanes, madd, rowAt, transposeBlock } from "../../runtime/wasm/vector.as";

export const TILE: i32 = 128;
/** The bytes of a row that are packed at a time. */
const DEPTH_BYTES: i32 = 1024;
/** Against so few rows, packing the other operand costs more than it saves. */
export const FEW_ROWS: i32 = 32;
const STEP_BYTES: usize = 32;
const PACKED_BYTES: usize = TILE * DEPTH_BYTES;
/** Steps that are packed across all panels before the next ones, so that a transposed source is read in order. */
const STRIP: i32 = 8;

/** Type arguments that choose, at compile time, what a tile sums. `f64` stands for products in float64. */
export type Products = f32;
export type Minima = i32;

/** The finished tile: TILE values a row. */
export function tileIn(scratch: usize): usize {
  return scratch + 2 * PACKED_BYTES;
}

/** Transposes a square one vector wide. Strides are in bytes. */
function transposeSquare<T>(source: usize, sourceStride: usize, target: usize, targetStride: usize): void {
  if (sizeof<T>() == 4) transposeBlock(source, sourceStride, target, targetStride);
  else {
    const upper = v128.load(source);
    const lower = v128.load(source + sourceStride);
    v128.store(target, v128.shuffle<f64>(upper, lower, 0, 2));
    v128.store(target + targetStride, v128.shuffle<f64>(upper, lower, 1, 3));
  }
}

/** Writes the transpose of `height` rows of `width` values. Strides are in values. */
export function copyTransposed<T>(
  source: usize,
  sourceStride: i32,
  height: i32,
  width: i32,
  target: usize,
  targetStride: i32,
): void {
  const wholeHeight = height & -lanes<T>();
  const wholeWidth = width & -lanes<T>();
  for (let i = 0; i < wholeHeight; i += lanes<T>()) {
    for (let j = 0; j < wholeWidth; j += lanes<T>()) {
      const square = at<T>(rowAt<T>(source, i, sourceStride), j);
      const image = at<T>(rowAt<T>(target, j, targetStride), i);
      transposeSquare<T>(square, at<T>(0, sourceStride), image, at<T>(0, targetStride));
    }
  }
  for (let i = 0; i < height; i++) {
    for (let j = i < wholeHeight ? wholeWidth : 0; j < width; j++) {
      store<T>(at<T>(rowAt<T>(target, j, targetStride), i), load<T>(at<T>(rowAt<T>(source, i, sourceStride), j)));
    }
  }
}

/** Packs `count` rows of `depth` steps. One of the strides is 1. The last panel is padded with zeros. */
function pack<T>(source: usize, rowStride: i32, stepStride: i32, count: i32, depth: i32, target: usize): void {
  const panel = 2 * lanes<T>();
  const whole = count & -panel;
  if (stepStride == 1) {
    for (let first = 0; first < whole; first += panel) {
      copyTransposed<T>(
        rowAt<T>(source, first, rowStride),
        rowStride,
        panel,
        depth,
        rowAt<T>(target, first, depth),
        panel,
      );
    }
  } else {
    for (let strip = 0; strip < depth; strip += STRIP) {
      for (let first = 0; first < whole; first += panel) {
        let step = at<T>(rowAt<T>(source, strip, stepStride), first);
        let slot = at<T>(rowAt<T>(target, first, depth), strip * panel);
        for (const end = at<T>(slot, min(STRIP, depth - strip) * panel); slot != end; slot += STEP_BYTES) {
          v128.store(slot, v128.load(step));
          v128.store(slot, v128.load(step, 16), 16);
          step = at<T>(step, stepStride);
        }
      }
    }
  }
  for (let k = 0; whole < count && k < depth; k++) {
    const slot = at<T>(rowAt<T>(target, whole, depth), k * panel);
    v128.store(slot, f32x4.splat(0));
    v128.store(slot, f32x4.splat(0), 16);
    for (let i = whole; i < count; i++) {
      store<T>(at<T>(slot, i - whole), load<T>(rowAt<T>(rowAt<T>(source, k, stepStride), i, rowStride)));
    }
  }
}

function accumulate<Terms>(a: v128, b: v128, sum: v128): v128 {
  if (isFloat<Terms>()) return madd<Terms>(a, b, sum);
  else return f32x4.add(f32x4.pmin(a, b), sum);
}

function add<Terms>(a: v128, b: v128): v128 {
  return sizeof<Terms>() == 8 ? f64x2.add(a, b) : f32x4.add(a, b);
}

function addToRow<Terms>(row: usize, low: v128, high: v128, fresh: bool): void {
  v128.store(row, fresh ? low : add<Terms>(low, v128.load(row)));
  v128.store(row, fresh ? high : add<Terms>(high, v128.load(row, 16)), 16);
}

/** Type arguments that say where the left operand lies. */
type Packed = i32;
type InPlace = f32;

/** Four left rows, packed or `rowBytes` apart, times a right panel. */
function productBlock<Terms, Left>(
  left: usize,
  rowBytes: usize,
  right: usize,
  depth: i32,
  out: usize,
  fresh: bool,
): void {
  let a0 = f32x4.splat(0);
  let a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0; // prettier-ignore
  const inPlace = isFloat<Left>();
  for (const end = right + depth * STEP_BYTES; right != end; right += STEP_BYTES) {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    const a = v128.load_splat<Terms>(left);
    a0 = accumulate<Terms>(a, low, a0);
    a1 = accumulate<Terms>(a, high, a1);
    const b = inPlace ? v128.load_splat<Terms>(left + rowBytes) : v128.load_splat<Terms>(left, sizeof<Terms>());
    b0 = accumulate<Terms>(b, low, b0);
    b1 = accumulate<Terms>(b, high, b1);
    const c = inPlace ? v128.load_splat<Terms>(left + 2 * rowBytes) : v128.load_splat<Terms>(left, 2 * sizeof<Terms>());
    c0 = accumulate<Terms>(c, low, c0);
    c1 = accumulate<Terms>(c, high, c1);
    const d = inPlace ? v128.load_splat<Terms>(left + 3 * rowBytes) : v128.load_splat<Terms>(left, 3 * sizeof<Terms>());
    d0 = accumulate<Terms>(d, low, d0);
    d1 = accumulate<Terms>(d, high, d1);
    left += inPlace ? sizeof<Terms>() : STEP_BYTES;
  }
  addToRow<Terms>(out, a0, a1, fresh);
  addToRow<Terms>(at<Terms>(out, TILE), b0, b1, fresh);
  addToRow<Terms>(at<Terms>(out, 2 * TILE), c0, c1, fresh);
  addToRow<Terms>(at<Terms>(out, 3 * TILE), d0, d1, fresh);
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
  const panel = 2 * lanes<Terms>();
  const mostSteps = DEPTH_BYTES / <i32>sizeof<Terms>();
  const diagonal = lowerOnly && a == b;
  const inPlace = !diagonal && aStepStride == 1 && columns <= FEW_ROWS && rows % 4 == 0;
  const right = diagonal ? scratch : scratch + PACKED_BYTES;
  for (let k = 0; k == 0 || k < depth; k += mostSteps) {
    const steps = min(mostSteps, depth - k);
    if (!inPlace) pack<Terms>(rowAt<Terms>(a, k, aStepStride), aRowStride, aStepStride, rows, steps, scratch);
    if (!diagonal) pack<Terms>(rowAt<Terms>(b, k, bStepStride), bRowStride, bStepStride, columns, steps, right);
    for (let j = 0; j < columns; j += panel) {
      const packed = rowAt<Terms>(right, j, steps);
      for (let i = diagonal ? j : 0; i < rows; i += 4) {
        const out = at<Terms>(tileIn(scratch), i * TILE + j);
        if (inPlace) {
          const left = at<Terms>(rowAt<Terms>(a, i, aRowStride), k);
          productBlock<Terms, InPlace>(left, at<Terms>(0, aRowStride), packed, steps, out, k == 0);
        } else {
          const left = at<Terms>(scratch, (i & -panel) * steps + (i & (panel - 1)));
          productBlock<Terms, Packed>(left, 0, packed, steps, out, k == 0);
        }
      }
    }
  }
}

/** The row of entry `index` in a lower triangle counted row by row. */
export function triangleRow(index: i32): i32 {
  return <i32>((Math.sqrt(8.0 * index + 1) - 1) / 2);
}
