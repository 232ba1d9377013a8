import { doubleAt, doublePair } from "../runtime/wasm/vector.as";

/** `sum + a * b` */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function sumPair(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function dotDoubles(a: usize, b: usize, length: i32): f64 {
  let low = f64x2.splat(0), high = low, j = 0; // prettier-ignore
  for (; j + 4 <= length; j += 4) {
    low = addProduct(low, doublePair(a, j), doublePair(b, j));
    high = addProduct(high, doublePair(a, j + 2), doublePair(b, j + 2));
  }
  let sum = sumPair(f64x2.add(low, high));
  for (; j < length; j++) sum += doubleAt(a, j) * doubleAt(b, j);
  return sum;
}
