/** Two passes over one part of one line. Values are taken about the first that counts, so a constant's sums are 0. */
export const MOMENTS_WGSL = /* wgsl */ `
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
  for (var k = start; k < end; k++) {
    let cell = fetch(line, k);
    let d = cell.xy - mean;
    squares += cell.z * d.xyx * d.xyy;
  }
  var fields = array(sums.z, mean.x, mean.y, squares.x, squares.y, squares.z, extremes.x, extremes.y);
  for (var field = 0; field < 8; field++) { parts[8 * row + field] = fields[field]; }
}`;
