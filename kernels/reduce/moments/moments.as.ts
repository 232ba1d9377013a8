import { at, at64, doubleAt, doublePair, promotedPair, rowAt, setDouble, sumLanes } from "../../runtime/wasm/vector.as";

/** Copies `count` values that lie `step` apart to float64, or repeats `absent` if there is no matrix; zeros pad the end. */
function gather<T>(target: usize, matrix: usize, start: usize, step: i32, count: i32, absent: f64): void {
  const source = matrix + start;
  if (!matrix) for (let k = 0; k < count; k += 2) v128.store(at64(target, k), f64x2.splat(absent));
  else if (step == 1) for (let k = 0; k < count; k += 2) v128.store(at64(target, k), promotedPair<T>(source, k));
  else for (let k = 0; k < count; k++) setDouble(target, k, <f64>load<T>(rowAt<T>(source, k, step)));
  v128.store(at64(target, count), f64x2.splat(0));
}

/** Set where a value counts. */
function isCounted(values: v128, weights: v128): v128 {
  return v128.and(f64x2.gt(weights, f64x2.splat(0)), f64x2.eq(values, values));
}

/** Sums in float64 about the first weighted value, so that a constant's are exactly 0. A weight of 0 is written alone. */
function summarise(x: usize, y: usize, weights: usize, count: i32, out: usize): void {
  let first = 0;
  while (first < count && (doubleAt(weights, first) == 0 || isNaN(doubleAt(x, first)))) first++;
  store<f64>(out, 0);
  if (first == count) return;
  const pivotX = f64x2.splat(doubleAt(x, first));
  const pivotY = f64x2.splat(doubleAt(y, first));
  const zero = f64x2.splat(0);
  // prettier-ignore
  let total = zero, sumX = zero, sumY = zero, xx = zero, yy = zero, xy = zero, low = pivotX, high = pivotX;
  for (let k = first; k < count; k += 2) {
    const counted = isCounted(doublePair(x, k), doublePair(weights, k));
    const w = v128.and(doublePair(weights, k), counted);
    const value = v128.bitselect(doublePair(x, k), pivotX, counted);
    const dx = f64x2.sub(value, pivotX);
    const dy = v128.and(f64x2.sub(doublePair(y, k), pivotY), counted);
    const wx = f64x2.mul(w, dx);
    const wy = f64x2.mul(w, dy);
    total = f64x2.add(total, w);
    sumX = f64x2.add(sumX, wx);
    sumY = f64x2.add(sumY, wy);
    xx = f64x2.add(xx, f64x2.mul(wx, dx));
    yy = f64x2.add(yy, f64x2.mul(wy, dy));
    xy = f64x2.add(xy, f64x2.mul(wx, dy));
    low = f64x2.pmin(low, value);
    high = f64x2.pmax(high, value);
  }
  const weight = sumLanes<f64>(total);
  const shiftX = sumLanes<f64>(sumX) / weight;
  const shiftY = sumLanes<f64>(sumY) / weight;
  store<f64>(out, weight);
  store<f64>(out, f64x2.extract_lane(pivotX, 0) + shiftX, 8);
  store<f64>(out, f64x2.extract_lane(pivotY, 0) + shiftY, 16);
  store<f64>(out, max(0, sumLanes<f64>(xx) - weight * shiftX * shiftX), 24);
  store<f64>(out, max(0, sumLanes<f64>(yy) - weight * shiftY * shiftY), 32);
  store<f64>(out, sumLanes<f64>(xy) - weight * shiftX * shiftY, 40);
  store<f64>(out, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)), 48);
  store<f64>(out, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 56);
}

/** An item is up to `span` values of one line; its eight float64 go to `out`. Neighbouring items are neighbouring lines. */
export function momentParts<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  weights: usize,
  out: usize,
  lines: i32,
  length: i32,
  span: i32,
  m: i32,
  yStep: i32,
  weightStep: i32,
  alongRows: bool,
): void {
  const ownY = rowAt<f64>(scratch, 1, span + 4);
  const ownWeights = rowAt<f64>(scratch, 2, span + 4);
  for (let item = from; item < to; item++) {
    const start = (item / lines) * span;
    const count = min(span, length - start);
    const i = alongRows ? item % lines : start;
    const column = at<T>(0, alongRows ? start : item % lines);
    gather<T>(scratch, x, rowAt<T>(column, i, m), alongRows ? 1 : m, count, 0);
    gather<T>(ownY, y, rowAt<T>(column, i, yStep), alongRows ? 1 : yStep, count, 0);
    gather<T>(ownWeights, weights, rowAt<T>(column, i, weightStep), alongRows ? 1 : weightStep, count, 1);
    summarise(scratch, ownY, ownWeights, count, rowAt(out, item, 16));
  }
}

/** Rows that are added to a pair of columns while its sums stay in registers. */
const ROWS_AT_ONCE = 8;
/** A pair of columns has six vectors: pivot, weight, sum, squares, least and greatest. */
const PAIR_BYTES = 96;

function weightPair<T>(weights: usize, weightStep: i32, row: i32): v128 {
  return weights ? promotedPair<T>(rowAt<T>(weights, row, weightStep), 0) : f64x2.splat(1);
}

/** Adds `rows` rows to the sums of the pair of columns that starts at `x` and `weights`. */
function addRows<T>(x: usize, weights: usize, m: i32, weightStep: i32, rows: i32, sums: usize): void {
  let pivot = v128.load(sums);
  for (let i = 0; i < rows && v128.any_true(f64x2.ne(pivot, pivot)); i++) {
    const values = promotedPair<T>(rowAt<T>(x, i, m), 0);
    const isFirst = v128.and(isCounted(values, weightPair<T>(weights, weightStep, i)), f64x2.ne(pivot, pivot));
    pivot = v128.bitselect(values, pivot, isFirst);
    v128.store(sums, pivot);
  }
  // prettier-ignore
  let total = v128.load(sums, 16), sum = v128.load(sums, 32), squares = v128.load(sums, 48), low = v128.load(sums, 64), high = v128.load(sums, 80);
  for (let i = 0; i < rows; i++, x = at<T>(x, m)) {
    let values = promotedPair<T>(x, 0);
    let weight = f64x2.splat(1);
    if (weights) {
      weight = weightPair<T>(weights, weightStep, i);
      // All ones are NaN, which `pmin` and `pmax` pass over.
      values = v128.or(values, f64x2.le(weight, f64x2.splat(0)));
    }
    const counted = f64x2.eq(values, values);
    const step = v128.and(f64x2.sub(values, pivot), counted);
    const weighted = weights ? f64x2.mul(weight, step) : step;
    total = f64x2.add(total, v128.and(weight, counted));
    sum = f64x2.add(sum, weighted);
    squares = f64x2.add(squares, f64x2.mul(weighted, step));
    low = f64x2.pmin(low, values);
    high = f64x2.pmax(high, values);
  }
  v128.store(sums, total, 16);
  v128.store(sums, sum, 32);
  v128.store(sums, squares, 48);
  v128.store(sums, low, 64);
  v128.store(sums, high, 80);
}

/** `momentParts` down the columns, without `y`. An item is up to `span` rows of `width` columns, read row by row. */
export function columnParts<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  weights: usize,
  out: usize,
  length: i32,
  span: i32,
  m: i32,
  width: i32,
  weightStep: i32,
): void {
  const across = (m + width - 1) / width;
  for (let item = from; item < to; item++) {
    const part = item / across;
    const left = (item % across) * width;
    const right = min(m, left + width);
    const bottom = min(length, (part + 1) * span);
    for (let j = left, sums = scratch; j < right; j += 2, sums += PAIR_BYTES) {
      v128.store(sums, f64x2.splat(NaN));
      for (let field: usize = 16; field < 64; field += 16) v128.store(sums + field, f64x2.splat(0));
      v128.store(sums, f64x2.splat(Infinity), 64);
      v128.store(sums, f64x2.splat(-Infinity), 80);
    }
    for (let i = part * span; i < bottom; i += ROWS_AT_ONCE) {
      for (let j = left, sums = scratch; j < right; j += 2, sums += PAIR_BYTES) {
        const own = weights ? at<T>(rowAt<T>(weights, i, weightStep), j) : 0;
        addRows<T>(at<T>(rowAt<T>(x, i, m), j), own, m, weightStep, min(ROWS_AT_ONCE, bottom - i), sums);
      }
    }
    for (let j = left; j < right; j++) {
      const sums = at64(rowAt<u8>(scratch, (j - left) >> 1, PAIR_BYTES), (j - left) & 1);
      const target = rowAt<f64>(out, part * m + j, 8);
      const weight = load<f64>(sums, 16);
      const shift = load<f64>(sums, 32) / weight;
      for (let field = 0; field < 8; field++) setDouble(target, field, 0);
      setDouble(target, 0, weight);
      setDouble(target, 1, load<f64>(sums) + shift);
      setDouble(target, 3, max(0, load<f64>(sums, 48) - weight * shift * shift));
      setDouble(target, 6, load<f64>(sums, 64));
      setDouble(target, 7, load<f64>(sums, 80));
    }
  }
}
