import { unroll } from "../../product/tiles/tile-work.js";
import { elasticSteps, LONGEST_STEP, PATH_TOLERANCE, TIE_PENALTY } from "./recurrences.js";

export const TRANSPOSE_SHADER = /* wgsl */ `fn run(j: i32, row: i32) { y[item] = x[u.offset + row * u.m + j]; }`;

/**
 * Each shader advances its pairs from row `u.start` to row `u.end` of their tables, and keeps the last rows in `work`,
 * so that long sequences take many short dispatches. `y` is laid out so that neighbouring threads read neighbours.
 */
const PAIR = /* wgsl */ `
// Shaders may assume that nothing is infinite.
const HUGE = 3e38;
struct Pair { at: i32, xStart: i32, yRow: i32, xLength: i32, yLength: i32 }
fn pairOf(slot: i32) -> Pair {
  let at = u.firstPair + slot;
  var pair = Pair(at, u.xOffset + (at / u.bCount) * u.mx, at % u.bCount, u.mx, u.my);
  if (has_xLengths) { pair.xLength = i32(xLengths[at / u.bCount]); }
  if (has_yLengths) { pair.yLength = i32(yLengths[pair.yRow]); }
  return pair;
}
fn xAt(pair: Pair, i: i32) -> f32 { return x[pair.xStart + i]; }
fn yAt(pair: Pair, j: i32) -> f32 { return y[u.yOffset + pair.yRow * u.yRowStep + j * u.yPointStep]; }`;

/** A thread sweeps four rows of one pair at once, so that only one cell in four goes through memory. */
export const DTW_SHADER = /* wgsl */ `${PAIR}
fn run(slot: i32, column: i32) {
  let pair = pairOf(slot);
  let band = max(bands[max(pair.xLength, pair.yLength)], abs(pair.xLength - pair.yLength));
  for (var top = u.start; top < min(u.end, pair.xLength); top += 4) {
    let xs = vec4f(${unroll((i) => `xAt(pair, min(top + ${i}, pair.xLength - 1))`, ", ")});
    let first = max(0, top - band);
    var diagonal = select(HUGE, 0.0, top == 0);
    if (first > 0) { diagonal = work[(first - 1) * u.slots + slot]; }
    var left = vec4f(HUGE);
    for (var j = first; j < min(pair.yLength, top + band + 4); j++) {
      var above = HUGE;
      if (top > 0 && j < top + band) { above = work[j * u.slots + slot]; }
      let gaps = xs - yAt(pair, j);
      let isInside = abs(top - j + vec4i(0, 1, 2, 3)) <= vec4i(band);
      let sides = min(left, vec4f(diagonal, left.xyz));
      diagonal = above;
      ${unroll((i) => `above = select(HUGE, gaps[${i}] * gaps[${i}] + min(sides[${i}], above), isInside[${i}]); left[${i}] = above;`)}
      work[j * u.slots + slot] = above;
    }
    if (top + 4 >= pair.xLength) { result[pair.at] = sqrt(left[pair.xLength - 1 - top]); }
  }
}`;

/** A cell is its cost, the sum of `|i - j|` along its path, and the number of points on it. */
export const PATH_SHADER = /* wgsl */ `${PAIR}
fn run(slot: i32, column: i32) {
  let pair = pairOf(slot);
  for (var i = u.start; i < min(u.end, pair.xLength); i++) {
    let value = xAt(pair, i);
    var diagonal = vec4f(select(HUGE, 0.0, i == 0), 0, 0, 0);
    var left = vec4f(HUGE, 0, 0, 0);
    for (var j = 0; j < pair.yLength; j++) {
      var above = vec4f(HUGE, 0, 0, 0);
      if (i > 0) { above = work[j * u.slots + slot]; }
      let gap = abs(value - yAt(pair, j));
      let viaDiagonal = diagonal.x + 2 * gap;
      let viaSide = min(left.x, above.x) + gap;
      let cost = min(viaDiagonal, viaSide);
      let slack = ${PATH_TOLERANCE.float32} * (cost + 2 * (abs(value) + abs(yAt(pair, j))));
      let straysLess = above.y < left.y || (above.y == left.y && above.z < left.z);
      let aboveWins = select(above.x < left.x, straysLess, abs(left.x - above.x) <= slack);
      let best = select(select(left, above, aboveWins), diagonal, viaDiagonal <= viaSide + slack);
      diagonal = above;
      left = vec4f(cost, best.y + f32(abs(i - j)), best.z + 1, 0);
      work[j * u.slots + slot] = left;
    }
    if (i == pair.xLength - 1) { result[pair.at] = left.y / left.z; }
  }
}`;

export const ELASTIC_LANES = 64;
export const ELASTIC_ROWS = LONGEST_STEP + 1;

/**
 * The tables of `ELASTIC_SHADER`, four floats an entry. A step is `across, along, roughness` and its number of nodes.
 * A node is its two places, then its weights on `x - y` and on `y`: the diagonal step has none on `y`, so equal
 * sequences give exactly 0 however products are fused.
 */
export function elasticTables(length: number): { steps: Float32Array; nodes: Float32Array } {
  const steps = elasticSteps(length);
  const nodes = steps.flatMap((step) => step.nodes);
  return {
    steps: Float32Array.from(steps.flatMap((step) => [step.across, step.along, step.roughness, step.nodes.length])),
    nodes: Float32Array.from(
      nodes.flatMap(({ xAt, yAt, x0, x1, y0, y1 }) => [xAt, yAt, 0, 0, x0, x1, x0 - y0, x1 - y1]),
    ),
  };
}

/** The cells of a row depend only on earlier rows, so a workgroup shares them. A cell is its cost and its roughness. */
export const ELASTIC_SHADER = /* wgsl */ `${PAIR}
fn cell(slot: i32, i: i32, j: i32) -> i32 { return 2 * ((slot * ${ELASTIC_ROWS} + i % ${ELASTIC_ROWS}) * u.mx + j); }
// The built-in one may be wrong in the fifth digit. Here z is below one half.
fn arcsine(z: f32) -> f32 {
  var series = 1.0;
  for (var n = 23.0; n > 0; n -= 2) { series = 1 + series * z * z * n * n / ((n + 1) * (n + 2)); }
  return z * series;
}
fn normsOf(pair: Pair) -> vec2f {
  var sums = vec2f(0);
  for (var j = 0; j < u.mx; j++) {
    let values = vec2f(xAt(pair, j), yAt(pair, j));
    sums += select(1.0, 0.5, j == 0 || j == u.mx - 1) * values * values;
  }
  return sqrt(sums / f32(u.mx - 1));
}
fn stepCost(pair: Pair, scales: vec2f, i: i32, j: i32, firstNode: i32, count: i32) -> f32 {
  var cost = 0.0;
  for (var node = firstNode; node < firstNode + count; node++) {
    let at = vec2i(i, j) + vec2i(nodes[2 * node].xy);
    let xs = scales.x * vec2f(xAt(pair, at.x), xAt(pair, at.x + 1));
    let ys = scales.y * vec2f(yAt(pair, at.y), yAt(pair, at.y + 1));
    let gap = dot(nodes[2 * node + 1], vec4f(xs - ys, ys));
    cost += gap * gap;
  }
  return cost;
}
fn run(slot: i32, column: i32, lane: i32) {
  let pair = pairOf(slot);
  let norms = normsOf(pair);
  let isFlat = min(norms.x, norms.y) == 0;
  // y takes the norm of x, by a factor of exactly 1 for a copy.
  let ratio = select(norms.x / norms.y, 1.0, isFlat || norms.x == norms.y);
  let scales = select(vec2f(1, ratio), vec2f(0), isFlat);
  let penalty = min(1e30, u.lambda * ratio) + ${TIE_PENALTY} * norms.x * norms.x;
  for (var i = u.start; i < u.end; i++) {
    for (var j = lane; j < u.mx; j += ${ELASTIC_LANES}) {
      var least = HUGE;
      var best = vec2f(select(HUGE, 0.0, i + j == 0), 0);
      var node = 0;
      for (var at = 0u; at < arrayLength(&steps); at++) {
        let piece = steps[at];
        let start = vec2i(i, j) - vec2i(piece.xy);
        node += i32(piece.w);
        if (min(start.x, start.y) < 0) { continue; }
        let before = cell(slot, start.x, start.y);
        if (work[before] >= HUGE) { continue; }
        let added = stepCost(pair, scales, start.x, start.y, node - i32(piece.w), i32(piece.w));
        let next = vec2f(work[before] + added, work[before + 1] + piece.z);
        let total = next.x + penalty * next.y;
        if (total < least) { least = total; best = next; }
      }
      work[cell(slot, i, j)] = best.x;
      work[cell(slot, i, j) + 1] = best.y;
      if (i + j == 2 * (u.mx - 1)) {
        let amplitude = sqrt((norms.x - norms.y) * (norms.x - norms.y) + best.x / ratio);
        result[pair.at] = u.amplitudeWeight * amplitude + u.phaseWeight * 2 * arcsine(sqrt(best.y) / 2);
      }
    }
    storageBarrier();
  }
}`;
