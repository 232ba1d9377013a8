export const BANDED_GLSL = /* glsl */ `
void run(int row, int column) {
  int first = row * u.m + starts(column);
  float sum = 0.0;
  for (int k = 0; k < u.width; k++) sum += weights(k * u.outputs + column) * x(first + k);
  y = sum;
}`;
