import { GRIDDED_SHADER, SCAN_LANES, SCAN_SHADER } from "../observed/shader.js";

/** A sum is a total and what rounding has added to it (Kahan), so that a long row loses nothing. */
const AREAS_SHADER = /* wgsl */ `${GRIDDED_SHADER}${SCAN_SHADER}
fn addArea(sum: vec2f, row: i32, k: i32) -> vec2f {
  let area = rounded(0.5 * spacing(row, k, k + 1) * (valueOf(row, k) + valueOf(row, k + 1)) - sum.y);
  let total = rounded(sum.x + area);
  return vec2f(total, rounded(rounded(total - sum.x) - area));
}
fn areaOf(row: i32, intervals: vec2i) -> f32 {
  var sum = vec2f(0.0);
  for (var k = intervals.x; k < intervals.y; k++) { sum = addArea(sum, row, k); }
  return sum.x;
}`;

const BY_WORKGROUP = /* wgsl */ `${AREAS_SHADER}
fn run(row: i32, column: i32, lane: i32) {
  var start = 0;
  var intervals = 0;
  if (first[row] < last[row]) {
    if (first[row] > 0) { start = rankAt(row, first[row] - 1); }
    intervals = max(0, rankAt(row, last[row]) - 1 - start);
  }
  let area = areaOf(row, start + chunkOf(lane, intervals));
  let before = sumBefore(lane, area);
  if (lane == ${SCAN_LANES - 1}) { y[row] = before + area; }
}`;

/** It adds in blocks, so that a long row's total is not rounded at every step. */
const BY_FRAGMENT = /* wgsl */ `${GRIDDED_SHADER}
fn run(row: i32, column: i32) {
  if (first[row] >= last[row]) { return; }
  let end = rankAt(row, last[row]) - 1;
  for (var start = select(0, rankAt(row, max(0, first[row] - 1)), first[row] > 0); start < end; start += 256) {
    var sum = 0.0;
    for (var k = start; k < min(end, start + 256); k++) { sum += spacing(row, k, k + 1) * (valueOf(row, k) + valueOf(row, k + 1)); }
    y[item] += 0.5 * sum;
  }
}`;

export const ROW_INTEGRALS_SHADER = { webgpu: BY_WORKGROUP, webgl: BY_FRAGMENT };

export const RUNNING_INTEGRALS_SHADER = /* wgsl */ `${AREAS_SHADER}
fn run(row: i32, column: i32, lane: i32) {
  let own = chunkOf(lane, max(0, countOf(row) - 1));
  var sum = vec2f(sumBefore(lane, areaOf(row, own)), 0.0);
  for (var k = own.x; k < own.y; k++) {
    sum = addArea(sum, row, k);
    y[row * u.m + columnOf(row, k + 1)] = sum.x;
  }
}`;
