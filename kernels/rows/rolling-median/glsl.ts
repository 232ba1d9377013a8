import { OBSERVED_GLSL } from "../observed/glsl.js";

/** The selection is that of `MEDIAN_WGSL`. */
export const ROLLING_MEDIAN_GLSL = /* glsl */ `${OBSERVED_GLSL}
float ranked(int row, int start, int width, int rank) {
  float low = valueOf(row, start);
  float high = low;
  for (int k = start + 1; k < start + width; k++) {
    low = min(low, valueOf(row, k));
    high = max(high, valueOf(row, k));
  }
  for (int turn = 0; turn < width && low < high; turn++) {
    float halfway = 0.5 * (low + high);
    float limit = halfway < high ? halfway : low;
    float below = low;
    float above = high;
    int count = 0;
    for (int k = start; k < start + width; k++) {
      float value = valueOf(row, k);
      if (value <= limit) { count++; below = max(below, value); } else above = min(above, value);
    }
    if (count > rank) high = below; else low = above;
  }
  return low;
}
void run(int row, int column) {
  int k = indexAt(row, column);
  if (k < 0) return;
  int count = countOf(row);
  int width = min(u.window, count);
  int start = windowStart(k, width, count);
  y = ranked(row, start, width, width / 2);
  if (width % 2 == 0) y = 0.5 * (y + ranked(row, start, width, width / 2 - 1));
}`;
