import { at, promotedPair, rowAt } from "../../runtime/wasm/vector.as";

/** Copies `count` floats that lie `step` apart, or repeats `absent` if there is no matrix; zeros pad the end. */
function gather(target: usize, matrix: usize, start: usize, step: i32, count: i32, absent: f32): void {
  if (!matrix) for (let k = 0; k < count; k += 4) v128.store(at(target, k), f32x4.splat(absent));
  else if (step == 1) for (let k = 0; k < count; k += 4) v128.store(at(target, k), v128.load(at(matrix + start, k)));
  else for (let k = 0; k < count; k++) store<f32>(at(target, k), load<f32>(rowAt(matrix + start, k, step)));
  v128.store(at(target, count), f32x4.splat(0));
}

function sumPair(v: v128): f64 {
  return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
}

/** Sums in float64 about the first weighted value, so that a constant's are exactly 0. A weight of 0 is written alone. */
function summarise(x: usize, y: usize, weights: usize, count: i32, out: usize): void {
  let first = 0;
  while (first < count && load<f32>(at(weights, first)) == 0) first++;
  store<f64>(out, 0);
  if (first == count) return;
  const pivotX = f64x2.splat(load<f32>(at(x, first)));
  const pivotY = f64x2.splat(load<f32>(at(y, first)));
  const zero = f64x2.splat(0);
  // prettier-ignore
  let total = zero, sumX = zero, sumY = zero, xx = zero, yy = zero, xy = zero, low = pivotX, high = pivotX;
  for (let k = first; k < count; k += 2) {
    const w = promotedPair(weights, k);
    const value = v128.bitselect(promotedPair(x, k), pivotX, f64x2.gt(w, zero));
    const dx = f64x2.sub(value, pivotX);
    const dy = f64x2.sub(promotedPair(y, k), pivotY);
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
  const weight = sumPair(total);
  const shiftX = sumPair(sumX) / weight;
  const shiftY = sumPair(sumY) / weight;
  store<f64>(out, weight);
  store<f64>(out, f64x2.extract_lane(pivotX, 0) + shiftX, 8);
  store<f64>(out, f64x2.extract_lane(pivotY, 0) + shiftY, 16);
  store<f64>(out, max(0, sumPair(xx) - weight * shiftX * shiftX), 24);
  store<f64>(out, max(0, sumPair(yy) - weight * shiftY * shiftY), 32);
  store<f64>(out, sumPair(xy) - weight * shiftX * shiftY, 40);
  store<f64>(out, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)), 48);
  store<f64>(out, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 56);
}

/** An item is up to `span` values of one line; its eight float64 go to `out`. Neighbouring items are neighbouring lines. */
export function momentParts(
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
  const ownY = rowAt(scratch, 1, span + 4);
  const ownWeights = rowAt(scratch, 2, span + 4);
  for (let item = from; item < to; item++) {
    const start = (item / lines) * span;
    const count = min(span, length - start);
    const i = alongRows ? item % lines : start;
    const column = at(0, alongRows ? start : item % lines);
    gather(scratch, x, rowAt(column, i, m), alongRows ? 1 : m, count, 0);
    gather(ownY, y, rowAt(column, i, yStep), alongRows ? 1 : yStep, count, 0);
    gather(ownWeights, weights, rowAt(column, i, weightStep), alongRows ? 1 : weightStep, count, 1);
    summarise(scratch, ownY, ownWeights, count, rowAt(out, item, 16));
  }
}
