import { SCAN_SHADER } from "../observed/shader.js";

export const GAP_SCAN_SHADER = /* wgsl */ `${SCAN_SHADER}
fn run(row: i32, column: i32, lane: i32) {
  let own = chunkOf(lane, u.m);
  var count = 0.0;
  for (var j = own.x; j < own.y; j++) { count += mask[row * u.m + j]; }
  var rank = i32(sumBefore(lane, count));
  for (var j = own.x; j < own.y; j++) {
    if (mask[row * u.m + j] != 0.0) {
      y[(2 * row + 1) * u.m + rank] = f32(j);
      rank++;
    }
    y[2 * row * u.m + j] = f32(rank);
  }
}`;
