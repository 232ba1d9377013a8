/** A thread follows `searchPenalty` of kernels/penalty-search.ts for one row. */
export const SEARCH_WGSL = /* wgsl */ `
fn fit(row: i32, outside: f32, place: f32) -> vec2f {
  let penalty = exp(place);
  var sums = vec2f(0.0);
  for (var a = 0; a < u.k; a++) {
    let weight = penalty * roughness[a];
    let lost = weight / (1.0 + weight);
    let error = lost * z[row * u.k + a];
    sums += vec2f(error * error, lost);
  }
  return sums + vec2f(outside, f32(u.m - u.k));
}

fn score(row: i32, outside: f32, place: f32) -> f32 {
  let sums = fit(row, outside, place);
  let left = max(sums.y, 1e-9);
  return sums.x / (left * left);
}

fn search(row: i32, outside: f32) -> f32 {
  var best = u.lowest;
  if (u.count == 1) { return best; }
  var least = score(row, outside, best);
  for (var i = 1; i < u.count; i++) {
    let place = u.lowest + f32(i) * u.spacing;
    let here = score(row, outside, place);
    if (here <= least) { least = here; best = place; }
  }
  var reach = u.spacing / 2.0;
  for (var turn = 0; turn < 3; turn++) {
    let below = score(row, outside, best - reach);
    let here = score(row, outside, best);
    let above = score(row, outside, best + reach);
    let bend = (below - here) + (above - here);
    var shift = sign(below - above);
    if (bend > 0.0) { shift = clamp((below - above) / (2.0 * bend), -1.0, 1.0); }
    best = clamp(best + shift * reach, u.lowest, u.lowest + f32(u.count - 1) * u.spacing);
    reach /= 3.0;
  }
  return best;
}

fn run(row: i32, column: i32) {
  var sums = vec2f(0.0);
  for (var at = row * u.m; at < (row + 1) * u.m; at++) {
    let error = x[at] - projected[at];
    sums += vec2f(error * error, x[at]);
  }
  let mean = sums.y / f32(u.m);
  var squares = 0.0;
  for (var at = row * u.m; at < (row + 1) * u.m; at++) { squares += (x[at] - mean) * (x[at] - mean); }
  let best = search(row, sums.x);
  let chosen = fit(row, sums.x, best);
  logPenalty[row] = best;
  residual[row] = chosen.x;
  freedom[row] = chosen.y;
  spread[row] = squares;
}`;

export const SHRINK_WGSL = /* wgsl */ `
fn run(row: i32, column: i32) {
  shrunk[row * u.k + column] = z[row * u.k + column] / (1.0 + exp(logPenalty[row]) * roughness[column]);
}`;
