import { GRIDDED_GLSL } from "../observed/glsl.js";

export const RESAMPLE_GLSL = /* glsl */ `${GRIDDED_GLSL}
void run(int row, int column) {
  int cell = cells(row * u.pointStride + column);
  float beyond = past(row * u.pointStride + column);
  int last = countOf(row) - 1;
  int k = cell < 0 ? -1 : rankAt(row, cell) - 1;
  if (k >= 0 && beyond == 0.0 && columnOf(row, k) == cell) y = valueOf(row, k);
  else if (last < 0 || (k < 0 && u.before == 0) || (k == last && u.after == 0)) y = 0.0;
  else if (k < 0 || k == last || u.hold < 0) y = valueOf(row, max(0, k));
  else if (u.hold > 0) y = valueOf(row, k + 1);
  else y = valueOf(row, k) + (apart(columnOf(row, k), cell) + beyond) * chord(row, k);
}`;
