// A filter that slides over each row's own values. A long row is cut into pieces of `piece` outputs, each its own item.
import { at, dot, fillFloats, intAt, lanes, madd, rowAt, valueAt, vectorAt } from "../../runtime/wasm/vector.as";
import { packRow, rowBytes, unpackRow } from "../observed/observed.as";

/** Outputs `[from, to)` of a filter whose window for output `k` begins at element `k` of `padded`. */
function filter<T>(padded: usize, weights: usize, window: i32, from: i32, to: i32, result: usize): void {
  const lastWeight = at<T>(weights, window);
  for (let k = from; k < to; k += 4 * lanes<T>()) {
    // prettier-ignore
    let a = f32x4.splat(0), b = a, c = a, d = a;
    for (let tap = weights, values = at<T>(padded, k); tap < lastWeight; tap += sizeof<T>(), values += sizeof<T>()) {
      const weight = v128.load_splat<T>(tap);
      a = madd<T>(v128.load(values), weight, a);
      b = madd<T>(v128.load(values, 16), weight, b);
      c = madd<T>(v128.load(values, 32), weight, c);
      d = madd<T>(v128.load(values, 48), weight, d);
    }
    v128.store(at<T>(result, k), a);
    v128.store(at<T>(result, k), b, 16);
    v128.store(at<T>(result, k), c, 32);
    v128.store(at<T>(result, k), d, 48);
  }
}

/** Elements `[from, to)` of the projection of `width` values on an orthonormal basis. */
function project<T>(values: usize, basis: usize, terms: i32, width: i32, from: i32, to: i32, result: usize): void {
  if (from >= to) return;
  fillFloats<T>(at<T>(result, from), 0, to - from);
  for (let term = 0; term < terms; term++) {
    const shape = rowAt<T>(basis, term, width);
    const size = dot<T>(values, shape, width);
    for (let k = from; k < to; k++) store<T>(at<T>(result, k), valueAt<T>(result, k) + size * valueAt<T>(shape, k));
  }
}

function shift<T>(values: usize, from: i32, to: i32, amount: T): void {
  for (let k = from; k < to; k += lanes<T>()) {
    v128.store(at<T>(values, k), v128.add<T>(vectorAt<T>(values, k), v128.splat<T>(amount)));
  }
}

/** Without `bases`, rows are padded with zeros. Scratch: 5 padded rows, two of `window`, and 128 bytes. */
export function filterRows<T>(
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
  const columns = result + 2 * rowBytes(m) + 64;
  const padded = columns + rowBytes(m);
  const y = at<T>(padded, half);
  fillFloats<T>(padded, 0, half);
  for (let item = from; item < to; item++) {
    const i = item / pieces;
    const count = packRow<T>(x, mask, i, m, y, columns);
    const start = (item % pieces) * piece;
    const end = min(count, start + piece);
    fillFloats<T>(at<T>(y, count), 0, half);
    if (!bases) filter<T>(padded, weights, window, start, end, result);
    else {
      const basis = at<T>(bases, intAt(basisStarts, i));
      const width = min(window, count);
      const tail = count - width;
      // Float32 rows come without their level. Taking it out of float64 ones keeps a constant exactly constant.
      const level = valueAt<T>(y, 0);
      if (sizeof<T>() == 8) shift<T>(y, 0, count, <T>-level);
      filter<T>(padded, weights, window, max(start, half), min(end, count - half), result);
      project<T>(y, basis, terms, width, start, min(end, half), result);
      project<T>(at<T>(y, tail), basis, terms, width, max(start, count - half) - tail, end - tail, at<T>(result, tail));
      if (sizeof<T>() == 8) shift<T>(result, start, end, level);
    }
    unpackRow<T>(result, columns, start, end, count, rowAt<T>(out, i, m), m);
  }
}
