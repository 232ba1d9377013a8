import { OBSERVED_SHADER } from "../observed/shader.js";

export const SLIDING_FIT_SHADER = /* wgsl */ `${OBSERVED_SHADER}
fn run(row: i32, column: i32) {
  let k = indexAt(row, column);
  if (k < 0) { return; }
  let count = countOf(row);
  let first = k - u.window / 2;
  var fit = 0.0;
  if (!has_bases || (first >= 0 && first + u.window <= count)) {
    for (var j = max(0, first); j < min(count, first + u.window); j++) { fit += weights[j - first] * valueOf(row, j); }
  } else {
    let width = min(u.window, count);
    let start = windowStart(k, width, count);
    for (var term = 0; term < u.terms; term++) {
      let shape = i32(basisStarts[row]) + term * width;
      var size = 0.0;
      for (var j = 0; j < width; j++) { size += bases[shape + j] * valueOf(row, start + j); }
      fit += size * bases[shape + k - start];
    }
  }
  y[item] = fit;
}`;
