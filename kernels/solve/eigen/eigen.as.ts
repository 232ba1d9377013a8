import {
  at64,
  dot,
  doubleAt,
  doublePair,
  fill,
  intAt,
  madd,
  rowAt,
  setDouble,
  sumLanes,
} from "../../runtime/wasm/vector.as";

/** Columns in a strip: four vectors a row. */
const STRIP = 8;
/** As in reference.ts. */
const NEGLIGIBLE_LENGTH = 1e-100;

/** Turns the `count` entries into the `v` of the reflection `I - v v'` that leaves only the last, and gives that. */
function makeReflection(v: usize, count: i32): f64 {
  const length = Math.sqrt(dot<f64>(v, v, count));
  if (length < NEGLIGIBLE_LENGTH) {
    fill(v, 0, 2 * count);
    return 0;
  }
  const entry = doubleAt(v, count - 1) > 0 ? -length : length;
  setDouble(v, count - 1, doubleAt(v, count - 1) - entry);
  const factor = 1 / Math.sqrt(-entry * doubleAt(v, count - 1));
  for (let j = 0; j < count; j++) setDouble(v, j, doubleAt(v, j) * factor);
  return entry;
}

/** Subtracts its part of `v w' + w v'` from entry `(r, j)`, and gives the result. */
function update(row: usize, r: i32, j: i32, v: usize, w: usize): f64 {
  const entry = doubleAt(row, j) - doubleAt(v, r) * doubleAt(w, j) - doubleAt(w, r) * doubleAt(v, j);
  setDouble(row, j, entry);
  return entry;
}

/** In one pass over the first `count` rows, subtracts `v w' + w v'` and sets `product` to the result times `next`. */
function updateAndMultiply(a: usize, size: i32, count: i32, v: usize, w: usize, next: usize, product: usize): void {
  if (count & 1) setDouble(product, 0, update(a, 0, 0, v, w) * doubleAt(next, 0));
  for (let r = count & 1; r < count; r += 2) {
    const upper = rowAt<f64>(a, r, size);
    const lower = at64(upper, size);
    const upperV = f64x2.splat(-doubleAt(v, r)), lowerV = f64x2.splat(-doubleAt(v, r + 1)); // prettier-ignore
    const upperW = f64x2.splat(-doubleAt(w, r)), lowerW = f64x2.splat(-doubleAt(w, r + 1)); // prettier-ignore
    const upperNext = f64x2.splat(doubleAt(next, r)), lowerNext = f64x2.splat(doubleAt(next, r + 1)); // prettier-ignore
    let upperSums = f64x2.splat(0), lowerSums = upperSums, j = 0; // prettier-ignore
    for (; j + 2 <= r; j += 2) {
      const vs = doublePair(v, j), ws = doublePair(w, j), nexts = doublePair(next, j); // prettier-ignore
      const above = madd<f64>(upperW, vs, madd<f64>(upperV, ws, doublePair(upper, j)));
      const below = madd<f64>(lowerW, vs, madd<f64>(lowerV, ws, doublePair(lower, j)));
      v128.store(at64(upper, j), above);
      v128.store(at64(lower, j), below);
      upperSums = madd<f64>(above, nexts, upperSums);
      lowerSums = madd<f64>(below, nexts, lowerSums);
      v128.store(at64(product, j), madd<f64>(below, lowerNext, madd<f64>(above, upperNext, doublePair(product, j))));
    }
    setDouble(product, r, sumLanes<f64>(upperSums));
    setDouble(product, r + 1, sumLanes<f64>(lowerSums));
    for (let i = r; i < r + 2; i++) {
      for (let k = j; k <= i; k++) {
        const entry = update(i == r ? upper : lower, i, k, v, w);
        setDouble(product, i, doubleAt(product, i) + entry * doubleAt(next, k));
        if (k < i) setDouble(product, k, doubleAt(product, k) + entry * doubleAt(next, i));
      }
    }
  }
}

/**
 * Reduces the `steps` rows before `top`, last first, and leaves each one's reflection in it. `work` holds the diagonal,
 * the off-diagonal, the `v` and `w` of the reflection that the rows still await, and room for one more vector.
 */
export function reflectRows(
  _from: i32,
  _to: i32,
  _scratch: usize,
  a: usize,
  work: usize,
  size: i32,
  top: i32,
  steps: i32,
): void {
  const v = at64(work, 2 * size);
  const w = at64(v, size);
  const product = at64(w, size);
  for (let i = top - 1; i >= top - steps; i--) {
    const row = rowAt<f64>(a, i, size);
    for (let j = 0; j <= i; j++) update(row, i, j, v, w);
    setDouble(work, i, doubleAt(row, i));
    if (i == 0) return;
    setDouble(work, size + i - 1, makeReflection(row, i));
    updateAndMultiply(a, size, i, v, w, row, product);
    const half = dot<f64>(row, product, i) / 2;
    for (let j = 0; j < i; j++) {
      setDouble(v, j, doubleAt(row, j));
      setDouble(w, j, doubleAt(product, j) - half * doubleAt(row, j));
    }
  }
}

/** An item is a strip of the identity, `[size, STRIP]`, which undergoes every reflection. */
export function reflectStrips(from: i32, to: i32, _scratch: usize, a: usize, strips: usize, size: i32): void {
  for (let item = from; item < to; item++) {
    const strip = rowAt<f64>(strips, item, size * STRIP);
    fill(strip, 0, 2 * size * STRIP);
    for (let c = 0; c < min(STRIP, size - item * STRIP); c++) setDouble(strip, (item * STRIP + c) * STRIP + c, 1);
    for (let i = size - 1; i > 0; i--) {
      const v = rowAt<f64>(a, i, size);
      let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0; // prettier-ignore
      for (let r = 0, row = strip; r < i; r++, row += 8 * STRIP) {
        const weight = v128.load64_splat(at64(v, r));
        s0 = madd<f64>(weight, v128.load(row), s0);
        s1 = madd<f64>(weight, v128.load(row, 16), s1);
        s2 = madd<f64>(weight, v128.load(row, 32), s2);
        s3 = madd<f64>(weight, v128.load(row, 48), s3);
      }
      for (let r = 0, row = strip; r < i; r++, row += 8 * STRIP) {
        const weight = v128.load64_splat(at64(v, r));
        v128.store(row, f64x2.sub(v128.load(row), f64x2.mul(weight, s0)));
        v128.store(row, f64x2.sub(v128.load(row, 16), f64x2.mul(weight, s1)), 16);
        v128.store(row, f64x2.sub(v128.load(row, 32), f64x2.mul(weight, s2)), 32);
        v128.store(row, f64x2.sub(v128.load(row, 48), f64x2.mul(weight, s3)), 48);
      }
    }
  }
}

/** Stores the upper of two turned vectors at `place`, and gives the lower, which the next rotation needs. */
function turn(place: usize, upper: v128, cos: v128, sin: v128): v128 {
  const lower = v128.load(place, 8 * STRIP);
  v128.store(place, madd<f64>(sin, lower, f64x2.mul(cos, upper)));
  return f64x2.sub(f64x2.mul(cos, lower), f64x2.mul(sin, upper));
}

/** An item is a strip, which undergoes the `count` sweeps. */
export function rotateStrips(
  from: i32,
  to: i32,
  _scratch: usize,
  strips: usize,
  spans: usize,
  angles: usize,
  size: i32,
  count: i32,
): void {
  for (let item = from; item < to; item++) {
    const strip = rowAt<f64>(strips, item, size * STRIP);
    for (let sweep = 0, angle = angles; sweep < count; sweep++) {
      let row = at64(strip, STRIP * intAt(spans, 2 * sweep));
      const last = at64(strip, STRIP * intAt(spans, 2 * sweep + 1));
      let u0 = v128.load(row), u1 = v128.load(row, 16), u2 = v128.load(row, 32), u3 = v128.load(row, 48); // prettier-ignore
      for (; row < last; row += 8 * STRIP, angle += 16) {
        const cos = v128.load64_splat(angle), sin = v128.load64_splat(angle, 8); // prettier-ignore
        u0 = turn(row, u0, cos, sin);
        u1 = turn(row + 16, u1, cos, sin);
        u2 = turn(row + 32, u2, cos, sin);
        u3 = turn(row + 48, u3, cos, sin);
      }
      v128.store(row, u0);
      v128.store(row, u1, 16);
      v128.store(row, u2, 32);
      v128.store(row, u3, 48);
    }
  }
}

/** An item is a row of `out`. */
export function joinStrips(from: i32, to: i32, _scratch: usize, strips: usize, out: usize, size: i32): void {
  for (let i = from; i < to; i++) {
    for (let j = 0; j < size; j++) {
      setDouble(rowAt<f64>(out, i, size), j, doubleAt(strips, ((j / STRIP) * size + i) * STRIP + (j % STRIP)));
    }
  }
}
