// Four-lane versions of what SIMD has no instruction for, each good to a few units in the last place.

/** 0 where `b` is 0. */
export function divide(a: v128, b: v128): v128 {
  return v128.and(f32x4.div(a, b), f32x4.ne(b, f32x4.splat(0)));
}

function hornerStep(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}

/** 0 where `a` is 0. With `a = 2^e * f` and `f` near 1, sums the series of `2 atanh((f - 1) / (f + 1))`. */
export function log(a: v128): v128 {
  const rootOfHalf = i32x4.splat(0x3f3504f3);
  const exponent = i32x4.shr_s(i32x4.sub(a, rootOfHalf), 23);
  const fraction = i32x4.sub(a, i32x4.shl(exponent, 23));
  const one = f32x4.splat(1);
  const s = f32x4.div(f32x4.sub(fraction, one), f32x4.add(fraction, one));
  const z = f32x4.mul(s, s);
  let series = hornerStep(f32x4.splat(2.0 / 9), z, 2.0 / 7);
  series = hornerStep(hornerStep(hornerStep(series, z, 2.0 / 5), z, 2.0 / 3), z, 2);
  const result = f32x4.add(f32x4.mul(series, s), f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)));
  return v128.and(result, f32x4.gt(a, f32x4.splat(0)));
}

/** Splits off a power of two and sums Taylor's series for the rest. Underflows to 0 and overflows to infinity. */
export function exp(a: v128): v128 {
  const twos = f32x4.pmin(f32x4.pmax(f32x4.mul(a, f32x4.splat(Mathf.LOG2E)), f32x4.splat(-127)), f32x4.splat(128));
  const whole = f32x4.nearest(twos);
  const r = f32x4.mul(f32x4.sub(twos, whole), f32x4.splat(Mathf.LN2));
  let series = hornerStep(hornerStep(f32x4.splat(1.0 / 720), r, 1.0 / 120), r, 1.0 / 24);
  series = hornerStep(hornerStep(hornerStep(hornerStep(series, r, 1.0 / 6), r, 0.5), r, 1), r, 1);
  // Adding 2^23 leaves the biased exponent in the low bits.
  return f32x4.mul(series, i32x4.shl(f32x4.add(whole, f32x4.splat(8388608 + 127)), 23));
}

/** For `a >= 0`; 0 where `a` is 0. */
export function power(a: v128, exponent: v128): v128 {
  return v128.and(exp(f32x4.mul(exponent, log(a))), f32x4.gt(a, f32x4.splat(0)));
}
