export const SUM_ROWS_GLSL = /* glsl */ `
void run(int slab, int column) {
  float sum = 0.0;
  for (int i = slab * u.slab; i < min(u.n, (slab + 1) * u.slab); i++) sum += x(i * u.m + column);
  y = sum;
}`;
