/** A fragment follows `searchPenalty` of kernels/penalty-search.ts for one row. */
export const SEARCH_GLSL = /* glsl */ `
vec2 fit(int row, float outside, float place) {
  float penalty = exp(place);
  vec2 sums = vec2(0.0);
  for (int a = 0; a < u.k; a++) {
    float weight = penalty * roughness(a);
    float lost = weight / (1.0 + weight);
    float error = lost * z(row * u.k + a);
    sums += vec2(error * error, lost);
  }
  return sums + vec2(outside, float(u.m - u.k));
}

float score(int row, float outside, float place) {
  vec2 sums = fit(row, outside, place);
  float left = max(sums.y, 1e-9);
  return sums.x / (left * left);
}

float search(int row, float outside) {
  float best = u.lowest;
  if (u.count == 1) return best;
  float least = score(row, outside, best);
  for (int i = 1; i < u.count; i++) {
    float place = u.lowest + float(i) * u.spacing;
    float here = score(row, outside, place);
    if (here <= least) { least = here; best = place; }
  }
  float reach = u.spacing / 2.0;
  for (int turn = 0; turn < 3; turn++) {
    float below = score(row, outside, best - reach);
    float here = score(row, outside, best);
    float above = score(row, outside, best + reach);
    float bend = (below - here) + (above - here);
    float shift = bend > 0.0 ? clamp((below - above) / (2.0 * bend), -1.0, 1.0) : sign(below - above);
    best = clamp(best + shift * reach, u.lowest, u.lowest + float(u.count - 1) * u.spacing);
    reach /= 3.0;
  }
  return best;
}

void run(int row, int column) {
  vec2 sums = vec2(0.0);
  for (int at = row * u.m; at < (row + 1) * u.m; at++) {
    float error = x(at) - projected(at);
    sums += vec2(error * error, x(at));
  }
  float mean = sums.y / float(u.m);
  for (int at = row * u.m; at < (row + 1) * u.m; at++) spread += (x(at) - mean) * (x(at) - mean);
  logPenalty = search(row, sums.x);
  vec2 chosen = fit(row, sums.x, logPenalty);
  residual = chosen.x;
  freedom = chosen.y;
}`;

export const SHRINK_GLSL = /* glsl */ `
void run(int row, int column) {
  shrunk = z(row * u.k + column) / (1.0 + exp(logPenalty(row)) * roughness(column));
}`;
