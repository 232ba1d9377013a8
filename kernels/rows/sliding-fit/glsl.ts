import { OBSERVED_GLSL } from "../observed/glsl.js";

export const SLIDING_FIT_GLSL = /* glsl */ `${OBSERVED_GLSL}
void run(int row, int column) {
  int k = indexAt(row, column);
  if (k < 0) return;
  int count = countOf(row);
  int first = k - u.window / 2;
  if (!has_bases || (first >= 0 && first + u.window <= count)) {
    for (int j = max(0, first); j < min(count, first + u.window); j++) y += weights(j - first) * valueOf(row, j);
    return;
  }
  int width = min(u.window, count);
  int start = windowStart(k, width, count);
  for (int term = 0; term < u.terms; term++) {
    int shape = int(basisStarts(row)) + term * width;
    float size = 0.0;
    for (int j = 0; j < width; j++) size += bases(shape + j) * valueOf(row, start + j);
    y += size * bases(shape + k - start);
  }
}`;
