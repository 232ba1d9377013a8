import { at, rowAt } from "../../runtime/wasm/vector.as";
import { log, power } from "../../runtime/wasm/vector-math.as";

// Places in FORMULAS, which also says what each computes.
const BILINEAR = 0;
const RATIO = 1;
const FOLD = 2;
const LOG = 3;
const EXP = 4;

/** `value` where `safe` is set, and NaN elsewhere. */
function only(safe: v128, value: v128): v128 {
  return v128.or(value, v128.not(safe));
}

/** `log(one + p)`. Dividing by the rounded sum, less `one`, undoes the rounding of that sum. */
function logarithm(p: v128, one: v128, least: v128): v128 {
  const sum = f32x4.add(one, p);
  const kept = f32x4.sub(sum, one);
  const value = v128.bitselect(p, f32x4.mul(log(sum), f32x4.div(p, kept)), f32x4.eq(kept, f32x4.splat(0)));
  return only(f32x4.gt(sum, least), value);
}

/** `exp(y) - one`, by its series where that difference would cancel. */
function exponential(y: v128, one: v128, largest: v128): v128 {
  const unit = f32x4.splat(1);
  let series = f32x4.add(unit, f32x4.mul(y, f32x4.splat(1.0 / 7)));
  series = f32x4.add(unit, f32x4.mul(f32x4.mul(y, f32x4.splat(1.0 / 6)), series));
  series = f32x4.add(unit, f32x4.mul(f32x4.mul(y, f32x4.splat(1.0 / 5)), series));
  series = f32x4.add(unit, f32x4.mul(f32x4.mul(y, f32x4.splat(1.0 / 4)), series));
  series = f32x4.add(unit, f32x4.mul(f32x4.mul(y, f32x4.splat(1.0 / 3)), series));
  series = f32x4.add(unit, f32x4.mul(f32x4.mul(y, f32x4.splat(1.0 / 2)), series));
  const near = f32x4.add(f32x4.mul(y, series), f32x4.sub(unit, one));
  const far = f32x4.sub(power(f32x4.splat(Mathf.E), y), one);
  const size = f32x4.abs(y);
  return only(f32x4.le(size, largest), v128.bitselect(near, far, f32x4.lt(size, f32x4.splat(0.35))));
}

export function formulaRows(
  from: i32,
  to: i32,
  _scratch: usize,
  u: usize,
  v: usize,
  mask: usize,
  coefficients: usize,
  out: usize,
  m: i32,
  uStep: i32,
  vStep: i32,
  formula: i32,
  unsafe: f32,
  cancelled: f32,
  largestExponent: f32,
): void {
  const zero = f32x4.splat(0);
  const limit = f32x4.splat(unsafe);
  const largest = f32x4.splat(largestExponent);
  for (let i = from; i < to; i++) {
    const k = rowAt(coefficients, i, 8);
    const a0 = v128.load32_splat(k);
    const a1 = v128.load32_splat(k, 4);
    const b0 = v128.load32_splat(k, 8);
    const b1 = v128.load32_splat(k, 12);
    const c0 = v128.load32_splat(k, 16);
    const c1 = v128.load32_splat(k, 20);
    const c2 = v128.load32_splat(k, 24);
    const c3 = v128.load32_splat(k, 28);
    const constants = formula == RATIO ? f32x4.add(c3, f32x4.abs(b0)) : f32x4.add(c0, f32x4.abs(a0));
    const least = f32x4.mul(f32x4.splat(cancelled), constants);
    const keepsZero = v128.and(f32x4.eq(a0, zero), f32x4.gt(c1, zero));
    for (let j = 0; j < m;) {
      const p = f32x4.add(a0, f32x4.mul(a1, v128.load(at(rowAt(u, i, uStep), j))));
      let value: v128;
      if (formula <= RATIO) {
        const q = f32x4.add(b0, f32x4.mul(b1, v128.load(at(rowAt(v, i, vStep), j))));
        const linear = f32x4.add(f32x4.mul(c0, p), f32x4.mul(c1, q));
        const divisor = f32x4.add(c3, q);
        if (formula == BILINEAR) value = f32x4.add(linear, f32x4.mul(f32x4.mul(c2, p), q));
        else value = only(f32x4.gt(f32x4.abs(divisor), least), f32x4.div(f32x4.add(linear, c2), divisor));
      } else if (formula == FOLD) value = f32x4.pmax(p, f32x4.sub(c0, p));
      else if (formula == LOG) value = logarithm(p, c0, least);
      else if (formula == EXP) value = exponential(p, c0, largest);
      else {
        value = exponential(f32x4.mul(c1, logarithm(p, c0, least)), c0, largest);
        value = v128.andnot(value, v128.and(keepsZero, f32x4.eq(p, zero)));
      }
      value = v128.bitselect(value, limit, f32x4.lt(f32x4.abs(value), limit));
      const cell = at(rowAt(0, i, m), j);
      if (mask) value = v128.and(value, f32x4.ne(v128.load(mask + cell), zero));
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
