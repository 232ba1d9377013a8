/** Built-in logarithms and exponentials have an absolute error, so series serve near 1 and near 0. */
export const ELEMENTWISE_GLSL = /* glsl */ `
float logarithm(float one, float p) {
  float excess = one != 0.0 ? p : p - 1.0;
  if (abs(excess) > 0.3) return log(one + p);
  float s = excess / (2.0 + excess);
  float z = s * s;
  return s * (2.0 + z * (2.0 / 3.0 + z * (2.0 / 5.0 + z * (2.0 / 7.0 + z * 2.0 / 9.0))));
}

float exponential(float one, float t) {
  if (abs(t) > u.largestExponent) return u.refused;
  if (abs(t) > 0.35) return exp(t) - one;
  float series = 1.0;
  for (int k = 7; k > 1; k--) series = 1.0 + series * t / float(k);
  return one != 0.0 ? t * series : 1.0 + t * series;
}

vec4 four(int at) {
  return vec4(coefficients(at), coefficients(at + 1), coefficients(at + 2), coefficients(at + 3));
}

float evaluate(float p, float q, vec4 k, vec4 c) {
  if (u.formula == 0) return c.x * p + c.y * q + c.z * p * q;
  if (u.formula == 1) {
    float top = c.x * p + c.y * q + c.z;
    float bottom = c.w + q;
    return abs(bottom) <= max(u.cancelled * (c.w + abs(k.z)), abs(top) / u.refused) ? u.refused : top / bottom;
  }
  if (u.formula == 2) return max(p, c.x - p);
  if (u.formula == 4) return exponential(c.x, p);
  if (u.formula == 5 && p == 0.0 && k.x == 0.0 && c.y > 0.0) return 0.0;
  if (c.x + p <= u.cancelled * (c.x + abs(k.x))) return u.refused;
  return u.formula == 3 ? logarithm(c.x, p) : exponential(c.x, c.y * logarithm(c.x, p));
}

void run(int row, int column) {
  if (has_mask && mask(row * u.m + column) == 0.0) return;
  vec4 k = four(8 * row);
  float p = k.x + k.y * left(row * u.leftStep + column);
  float q = k.z + k.w * right(row * u.rightStep + column);
  float value = evaluate(p, q, k, four(8 * row + 4));
  y = abs(value) < u.refused ? value : u.refused;
}`;
