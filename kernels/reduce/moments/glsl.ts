/** One field of one part of one line. Values are taken about the first that counts, so a constant's sums are 0. */
export const MOMENTS_GLSL = /* glsl */ `
vec3 fetch(int line, int k) {
  int i = u.alongRows != 0 ? line : k;
  int j = u.alongRows != 0 ? k : line;
  return vec3(x(i * u.m + j), y(i * u.yStep + j), has_weights ? weights(i * u.weightStep + j) : 1.0);
}

void run(int row, int field) {
  int line = (u.rowOffset + row) % u.lines;
  int start = (u.rowOffset + row) / u.lines * u.span;
  int end = min(u.size, start + u.span);
  vec2 pivot = vec2(0.0);
  vec2 extremes = vec2(0.0);
  vec3 sums = vec3(0.0);
  for (int k = start; k < end; k++) {
    vec3 cell = fetch(line, k);
    if (cell.z == 0.0) continue;
    if (sums.z == 0.0) { pivot = cell.xy; extremes = cell.xx; }
    sums += cell.z * vec3(cell.xy - pivot, 1.0);
    extremes = vec2(min(extremes.x, cell.x), max(extremes.y, cell.x));
  }
  if (sums.z == 0.0) return;
  vec2 mean = pivot + sums.xy / sums.z;
  if (field < 3) { parts = vec3(sums.z, mean)[field]; return; }
  if (field > 5) { parts = extremes[field - 6]; return; }
  vec3 squares = vec3(0.0);
  for (int k = start; k < end; k++) {
    vec3 cell = fetch(line, k);
    vec2 d = cell.xy - mean;
    squares += cell.z * d.xyx * d.xyy;
  }
  parts = squares[field - 3];
}`;
