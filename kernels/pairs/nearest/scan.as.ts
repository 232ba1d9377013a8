// Exact Euclidean neighbours by a full scan. Products of 16-bit copies of the rows, which run twice as fast as float
// products, give a lower bound on each distance; only rows that the bound cannot exclude are compared in full.
import { bestOf, limitOf, offer } from "../best-lists/best.as";
import { at, dot, rowAt, squaredDistance } from "../../runtime/wasm/vector.as";

/** A row is scaled to this length, so that by Cauchy-Schwarz no sum of products overflows 32 bits. */
const QUANTIZED_NORM: f32 = 32000;
/** Below this squared length, float32 is too coarse for the bound; such a row is never excluded. */
const LEAST_SQUARED_NORM: f32 = 1e-30;

/** A panel holds 8 rows: their squared lengths, their units, then their columns in pairs of 16-bit integers. */
function panelAt(panels: usize, panel: i32, m: i32): usize {
  return rowAt(panels, panel, 16 + 8 * ((m + 1) >> 1));
}

function quantizeRow(row: usize, m: i32, panel: usize, lane: i32): void {
  const square = dot(row, row, m);
  const usable = square > LEAST_SQUARED_NORM && square < Infinity;
  store<f32>(at(panel, lane), usable ? square : NaN);
  store<f32>(at(panel, 8 + lane), sqrt(square) / QUANTIZED_NORM);
  const factor = f32x4.splat(usable ? QUANTIZED_NORM / sqrt(square) : 0);
  // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
  const rounder = f32x4.splat(12582912);
  for (let k = 0; k < m; k += 4) {
    const whole = f32x4.add(f32x4.mul(v128.load(at(row, k)), factor), rounder);
    const narrow = v128.shuffle<i16>(whole, whole, 0, 2, 4, 6, 0, 2, 4, 6);
    const target = at(panel, 16 + 4 * k + lane);
    v128.store32_lane(target, narrow, 0);
    if (k + 2 < m) v128.store32_lane(target, narrow, 1, 32);
  }
  if (m & 1) store<i16>(at(panel, 16 + 4 * (m - 1) + lane), 0, 2);
}

/** Rows past `count` repeat the last one. `rows` lists the rows to take, or is 0 for all from `first` on. */
function quantizePanel(x: usize, rows: usize, first: i32, count: i32, m: i32, panel: usize): void {
  for (let lane = 0; lane < 8; lane++) {
    const index = min(first + lane, count - 1);
    quantizeRow(rowAt(x, rows ? load<i32>(at(rows, index)) : index, m), m, panel, lane);
  }
}

/** An item is one panel of queries. */
export function quantizeQueries(
  from: i32,
  to: i32,
  _scratch: usize,
  x: usize,
  queries: usize,
  panels: usize,
  count: i32,
  m: i32,
): void {
  for (let panel = from; panel < to; panel++) quantizePanel(x, queries, 8 * panel, count, m, panelAt(panels, panel, m));
}

/** The products of half a panel with a whole one, as 4 rows of 8 integers. */
function integerProducts(left: usize, right: usize, pairs: i32, out: usize): void {
  let a0 = i32x4.splat(0);
  let a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0; // prettier-ignore
  const end = at(right, 8 * pairs);
  do {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    const a = v128.load32_splat(left);
    a0 = i32x4.add(a0, i32x4.dot_i16x8_s(a, low));
    a1 = i32x4.add(a1, i32x4.dot_i16x8_s(a, high));
    const b = v128.load32_splat(left, 4);
    b0 = i32x4.add(b0, i32x4.dot_i16x8_s(b, low));
    b1 = i32x4.add(b1, i32x4.dot_i16x8_s(b, high));
    const c = v128.load32_splat(left, 8);
    c0 = i32x4.add(c0, i32x4.dot_i16x8_s(c, low));
    c1 = i32x4.add(c1, i32x4.dot_i16x8_s(c, high));
    const d = v128.load32_splat(left, 12);
    d0 = i32x4.add(d0, i32x4.dot_i16x8_s(d, low));
    d1 = i32x4.add(d1, i32x4.dot_i16x8_s(d, high));
    left += 32;
    right += 32;
  } while (right != end);
  v128.store(out, a0);
  v128.store(out, a1, 16);
  v128.store(out, b0, 32);
  v128.store(out, b1, 48);
  v128.store(out, c0, 64);
  v128.store(out, c1, 80);
  v128.store(out, d0, 96);
  v128.store(out, d1, 112);
}

/** A bit for each of four rows of a panel whose lower bound exceeds `limit`. NaN anywhere excludes nothing. */
function excluded(products: usize, rows: usize, square: v128, unit: v128, slack: v128, keep: v128, limit: v128): i32 {
  const product = f32x4.add(f32x4.convert_i32x4_s(v128.load(products)), slack);
  const squares = f32x4.mul(f32x4.add(square, v128.load(rows)), keep);
  return i32x4.bitmask(f32x4.gt(f32x4.sub(squares, f32x4.mul(f32x4.mul(unit, v128.load(rows, 32)), product)), limit));
}

/**
 * An item is `blockQueries` queries against `blockRows` rows of y, both multiples of 8. Scratch holds a list of squared
 * distances for each query, then room for a block of products and the panels of the rows.
 */
export function scanBlocks(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  queries: usize,
  panels: usize,
  y: usize,
  count: i32,
  nx: i32,
  ny: i32,
  m: i32,
  k: i32,
  blockQueries: i32,
  blockRows: i32,
): void {
  const products = (bestOf(scratch, count, k) + 63) & ~63;
  const rowPanels = products + 128;
  const down = (count + blockQueries - 1) / blockQueries;
  // Rounding moves each scaled row by at most 0.51 sqrt(m); `keep` allows for the float32 sums on both sides.
  const moved: f32 = 0.51 * sqrt(<f32>m);
  const slack = f32x4.splat(moved * (2.01 * QUANTIZED_NORM + moved));
  const keep = f32x4.splat(1 - <f32>(m + 64) * 6e-8);
  for (let item = from; item < to; item++) {
    const top = (item % down) * blockQueries;
    const left = (item / down) * blockRows;
    const width = min(blockRows, ny - left);
    for (let j = 0; j < width; j += 8) quantizePanel(y, 0, left + j, ny, m, panelAt(rowPanels, j >> 3, m));
    for (let i = top; i < min(count, top + blockQueries); i += 4) {
      const half = at(panelAt(panels, i >> 3, m), i & 4);
      for (let j = 0; j < width; j += 8) {
        const rows = panelAt(rowPanels, j >> 3, m);
        integerProducts(half + 64, rows + 64, (m + 1) >> 1, products);
        for (let lane = 0; lane < min(4, count - i); lane++) {
          const list = bestOf(scratch, i + lane, k);
          const square = v128.load32_splat(at(half, lane));
          const unit = f32x4.splat(2 * load<f32>(at(half, 8 + lane)));
          const limit = f32x4.splat(limitOf(list));
          const low = excluded(at(products, 8 * lane), rows, square, unit, slack, keep, limit);
          const high = excluded(at(products, 8 * lane + 4), rows + 16, square, unit, slack, keep, limit);
          for (let open = (low | (high << 4)) ^ 255; open; open &= open - 1) {
            const row = left + j + ctz(open);
            if (row >= ny) break;
            const query = rowAt(x, min(nx - 1, load<i32>(at(queries, i + lane))), m);
            offer(list, k, row, squaredDistance(query, rowAt(y, row, m), m, limitOf(list)));
          }
        }
      }
    }
  }
}
