import { GRIDDED_GLSL } from "../observed/glsl.js";

export const SLOPES_GLSL = /* glsl */ `${GRIDDED_GLSL}
void run(int row, int column) {
  int k = indexAt(row, column);
  int count = countOf(row);
  if (k < 0 || count < 2) return;
  int start = windowStart(k, 3, count);
  float slope = chord(row, start);
  if (count > 2) {
    float whole = reach(row, start, start + 2);
    float early = (reach(row, k, start + 1) + reach(row, k, start + 2)) / whole;
    float late = (reach(row, start, k) + reach(row, start + 1, k)) / whole;
    slope = early * slope + late * chord(row, start + 1);
  }
  y = slope * u.unit;
}`;
