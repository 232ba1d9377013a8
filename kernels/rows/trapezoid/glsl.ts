import { GRIDDED_GLSL } from "../observed/glsl.js";

/** It adds in blocks, so that a long row's total is not rounded at every step. */
export const ROW_INTEGRALS_GLSL = /* glsl */ `${GRIDDED_GLSL}
void run(int row, int column) {
  if (first(row) >= last(row)) return;
  int end = rankAt(row, last(row)) - 1;
  for (int start = first(row) > 0 ? rankAt(row, first(row) - 1) : 0; start < end; start += 256) {
    float sum = 0.0;
    for (int k = start; k < min(end, start + 256); k++) sum += reach(row, k, k + 1) * (valueOf(row, k) + valueOf(row, k + 1));
    y += 0.5 * sum;
  }
}`;
