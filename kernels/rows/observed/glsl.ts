// The preludes of kernels/webgpu/observed-rows.ts, which explains them.

export const OBSERVED_GLSL = /* glsl */ `
int rankAt(int row, int column) { return has_scan ? int(scan(2 * row * u.m + column)) : column + 1; }
int columnOf(int row, int k) { return has_scan ? int(scan((2 * row + 1) * u.m + k)) : k; }
int countOf(int row) { return rankAt(row, u.m - 1); }
float valueOf(int row, int k) { return x(row * u.m + columnOf(row, k)); }
int indexAt(int row, int column) {
  int k = rankAt(row, column) - 1;
  return columnOf(row, max(0, k)) == column ? k : -1;
}
int windowStart(int k, int width, int count) { return max(0, min(count - width, k - width / 2)); }`;

export const GRIDDED_GLSL = /* glsl */ `${OBSERVED_GLSL}
float apart(int a, int b) {
  vec3 parts = vec3(grid(3 * b), grid(3 * b + 1), grid(3 * b + 2)) - vec3(grid(3 * a), grid(3 * a + 1), grid(3 * a + 2));
  return ((parts.x + parts.y) + parts.z) * u.stretch;
}
float reach(int row, int a, int b) { return apart(columnOf(row, a), columnOf(row, b)); }
float chord(int row, int k) { return (valueOf(row, k + 1) - valueOf(row, k)) / reach(row, k, k + 1); }`;
