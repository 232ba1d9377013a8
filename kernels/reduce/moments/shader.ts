/**
 * Two passes over one part of one line, which end in `store`. Values are taken about the first that has weight, so a
 * constant's sums are 0.
 */
const moments = (needsSquares: string, store: string): string => /* wgsl */ `
fn fetch(line: i32, k: i32) -> vec3f {
  let i = select(k, line, u.alongRows != 0);
  let j = select(line, k, u.alongRows != 0);
  var cell = vec3f(x[i * u.m + j], 0.0, 1.0);
  if (has_y) { cell.y = y[i * u.yStep + j]; }
  if (has_weights) { cell.z = weights[i * u.weightStep + j]; }
  return cell;
}

fn run(row: i32, column: i32) {
  let line = (u.rowOffset + row) % u.lines;
  var start = (u.rowOffset + row) / u.lines * u.span;
  let end = min(u.size, start + u.span);
  while (start < end && fetch(line, start).z == 0.0) { start++; }
  if (start == end) { return; }
  let pivot = fetch(line, start).xy;
  var sums = vec3f(0.0);
  var extremes = pivot.xx;
  for (var k = start; k < end; k++) {
    let cell = fetch(line, k);
    if (cell.z == 0.0) { continue; }
    sums += cell.z * vec3f(cell.xy - pivot, 1.0);
    extremes = vec2f(min(extremes.x, cell.x), max(extremes.y, cell.x));
  }
  let mean = pivot + sums.xy / sums.z;
  var squares = vec3f(0.0);
  for (var k = start; k < end && ${needsSquares}; k++) {
    let cell = fetch(line, k);
    let d = cell.xy - mean;
    squares += cell.z * d.xyx * d.xyy;
  }
  let low = vec4f(sums.z, mean, squares.x);
  let high = vec4f(squares.yz, extremes);
  ${store}
}`;

/** A thread writes all eight `MOMENT_FIELDS`, and a fragment the one of its column. */
export const MOMENTS_SHADER = {
  webgpu: moments(
    "true",
    "for (var i = 0; i < 4; i++) { parts[8 * row + i] = low[i]; parts[8 * row + 4 + i] = high[i]; }",
  ),
  webgl: moments("column >= 3 && column < 6", "parts[item] = select(high, low, column < 4)[column & 3];"),
};
