import { FORMULAS } from "./formulas.js";

/** The built-in logarithm and exponential have only absolute accuracy, so series replace them near 1 and near 0. */
export const ELEMENTWISE_SHADER = /* wgsl */ `
${FORMULAS.map((name, code) => `const ${name.toUpperCase()} = ${code};`).join("\n")}

fn logarithm(one: f32, p: f32) -> f32 {
  let excess = select(p - 1.0, p, one != 0.0);
  if (abs(excess) > 0.3) { return log(one + p); }
  let s = excess / (2.0 + excess);
  let z = s * s;
  return s * (2.0 + z * (2.0 / 3.0 + z * (2.0 / 5.0 + z * (2.0 / 7.0 + z * 2.0 / 9.0))));
}

fn exponential(one: f32, t: f32) -> f32 {
  if (abs(t) > u.largestExponent) { return u.unsafeValue; }
  if (abs(t) > 0.35) { return exp(t) - one; }
  var series = 1.0;
  for (var k = 7.0; k > 1.0; k -= 1.0) { series = 1.0 + series * t / k; }
  return select(1.0 + t * series, t * series, one != 0.0);
}

fn fourCoefficients(at: i32) -> vec4f {
  return vec4f(coefficients[at], coefficients[at + 1], coefficients[at + 2], coefficients[at + 3]);
}

fn evaluate(p: f32, q: f32, k: vec4f, c: vec4f) -> f32 {
  if (u.formula == BILINEAR) { return c.x * p + c.y * q + c.z * p * q; }
  if (u.formula == RATIO) {
    let top = c.x * p + c.y * q + c.z;
    let bottom = c.w + q;
    if (abs(bottom) <= max(u.cancelled * (c.w + abs(k.z)), abs(top) / u.unsafeValue)) { return u.unsafeValue; }
    return top / bottom;
  }
  if (u.formula == FOLD) { return max(p, c.x - p); }
  if (u.formula == EXP) { return exponential(c.x, p); }
  if (u.formula == POWER && p == 0.0 && k.x == 0.0 && c.y > 0.0) { return 0.0; }
  if (c.x + p <= u.cancelled * (c.x + abs(k.x))) { return u.unsafeValue; }
  if (u.formula == LOG) { return logarithm(c.x, p); }
  return exponential(c.x, c.y * logarithm(c.x, p));
}

fn run(row: i32, column: i32) {
  if (has_mask && mask[item] == 0.0) { return; }
  let k = fourCoefficients(8 * row);
  let p = k.x + k.y * left[row * u.leftStep + column];
  let q = k.z + k.w * right[row * u.rightStep + column];
  let value = evaluate(p, q, k, fourCoefficients(8 * row + 4));
  y[item] = select(u.unsafeValue, value, abs(value) < u.unsafeValue);
}`;
