// A filter that slides over each row's own values. A long row is cut into pieces of `piece` outputs, each its own item.
import { at, dot, fill, floatAt, intAt, madd, rowAt } from "../../runtime/wasm/vector.as";
import { packRow, rowBytes, unpackRow } from "../observed/observed.as";

/** Outputs `[from, to)` of a filter whose window for output `k` begins at element `k` of `padded`. */
function filter(padded: usize, weights: usize, window: i32, from: i32, to: i32, result: usize): void {
  for (let k = from; k < to; k += 8) {
    let low = f32x4.splat(0);
    let high = low;
    for (let tap = 0; tap < window; tap++) {
      const weight = v128.load32_splat(at(weights, tap));
      low = madd(v128.load(at(padded, k + tap)), weight, low);
      high = madd(v128.load(at(padded, k + tap), 16), weight, high);
    }
    v128.store(at(result, k), low);
    v128.store(at(result, k), high, 16);
  }
}

/** Elements `[from, to)` of the projection of `width` values on an orthonormal basis. */
function project(values: usize, basis: usize, terms: i32, width: i32, from: i32, to: i32, result: usize): void {
  if (from >= to) return;
  fill(at(result, from), 0, to - from);
  for (let term = 0; term < terms; term++) {
    const shape = rowAt(basis, term, width);
    const size = dot(values, shape, width);
    for (let k = from; k < to; k++) store<f32>(at(result, k), floatAt(result, k) + size * floatAt(shape, k));
  }
}

/** Without `bases`, rows are padded with zeros. Scratch: 3 padded rows, and one of `window`. */
export function filterRows(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  mask: usize,
  weights: usize,
  bases: usize,
  basisStarts: usize,
  out: usize,
  m: i32,
  window: i32,
  terms: i32,
  piece: i32,
): void {
  const half = window >> 1;
  const pieces = (m + piece - 1) / piece;
  const result = scratch;
  const columns = result + rowBytes(m);
  const padded = columns + rowBytes(m);
  const y = at(padded, half);
  fill(padded, 0, half);
  for (let item = from; item < to; item++) {
    const i = item / pieces;
    const count = packRow(x, mask, i, m, y, columns);
    const start = (item % pieces) * piece;
    const end = min(count, start + piece);
    fill(at(y, count), 0, half);
    if (!bases) filter(padded, weights, window, start, end, result);
    else {
      const basis = at(bases, intAt(basisStarts, i));
      const width = min(window, count);
      const tail = count - width;
      filter(padded, weights, window, max(start, half), min(end, count - half), result);
      project(y, basis, terms, width, start, min(end, half), result);
      project(at(y, tail), basis, terms, width, max(start, count - half) - tail, end - tail, at(result, tail));
    }
    unpackRow(result, columns, start, end, count, rowAt(out, i, m), m);
  }
}
