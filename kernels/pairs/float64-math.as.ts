// The functions of `Arithmetic` that float64 vectors have no instruction for.

export function divide64(a: v128, b: v128): v128 {
  return v128.and(f64x2.div(a, b), f64x2.ne(b, f64x2.splat(0)));
}

export function log64(a: v128): v128 {
  const logs = f64x2(Math.log(f64x2.extract_lane(a, 0)), Math.log(f64x2.extract_lane(a, 1)));
  return v128.and(logs, f64x2.ne(a, f64x2.splat(0)));
}

export function power64(a: v128, exponents: v128): v128 {
  const exponent = f64x2.extract_lane(exponents, 0);
  return f64x2(Math.pow(f64x2.extract_lane(a, 0), exponent), Math.pow(f64x2.extract_lane(a, 1), exponent));
}
