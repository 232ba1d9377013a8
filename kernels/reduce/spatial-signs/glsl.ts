export const INVERSE_DISTANCE_GLSL = /* glsl */ `
void run(int row, int other) {
  float squares = 0.0;
  for (int j = 0; j < u.m; j++) {
    float difference = x(row * u.m + j) - others(other * u.m + j);
    squares += difference * difference;
  }
  if (squares > 1e-36) inverses = inversesqrt(squares);
}`;

export const SIGN_SUM_GLSL = /* glsl */ `
void run(int row, int column) {
  float own = x(row * u.m + column);
  float sum = 0.0;
  for (int k = 0; k < u.count; k++) sum += (own - others(k * u.m + column)) * inverses(row * u.count + k);
  y = sum + earlier(row * u.m + column);
}`;
