/** A thread follows `searchPenalty` for one row. */
export const SEARCH_SHADER = /* wgsl */ `
fn fit(row: i32, outside: f32, logLambda: f32) -> vec2f {
  let penalty = exp(logLambda);
  var sums = vec2f(0.0);
  for (var a = 0; a < u.k; a++) {
    let weight = penalty * roughness[a];
    let lost = weight / (1.0 + weight);
    let error = lost * z[row * u.k + a];
    sums += vec2f(error * error, lost);
  }
  return sums + vec2f(outside, f32(u.m - u.k));
}

fn score(row: i32, outside: f32, logLambda: f32) -> f32 {
  let sums = fit(row, outside, logLambda);
  let left = max(sums.y, 1e-9);
  return sums.x / (left * left);
}

fn search(row: i32, outside: f32) -> f32 {
  var best = u.lowest;
  if (u.count == 1) { return best; }
  var least = score(row, outside, best);
  for (var i = 1; i < u.count; i++) {
    let logLambda = u.lowest + f32(i) * u.spacing;
    let here = score(row, outside, logLambda);
    if (here <= least) { least = here; best = logLambda; }
  }
  var radius = u.spacing / 2.0;
  for (var turn = 0; turn < 3; turn++) {
    let below = score(row, outside, best - radius);
    let here = score(row, outside, best);
    let above = score(row, outside, best + radius);
    let curvature = (below - here) + (above - here);
    var shift = sign(below - above);
    if (curvature > 0.0) { shift = clamp((below - above) / (2.0 * curvature), -1.0, 1.0); }
    best = clamp(best + shift * radius, u.lowest, u.lowest + f32(u.count - 1) * u.spacing);
    radius /= 3.0;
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
  logPenalty[item] = best;
  residual[item] = chosen.x;
  freedom[item] = chosen.y;
  spread[item] = squares;
}`;

export const SHRINK_SHADER = /* wgsl */ `
fn run(row: i32, column: i32) {
  y[item] = z[item] / (1.0 + exp(logPenalty[row]) * roughness[column]);
}`;
