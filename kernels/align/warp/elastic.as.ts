// The elastic recurrence. The cells of a row depend only on earlier rows, so a vector holds neighbouring cells.
//
// To choose the path, a step's cost is expanded: a sum of squares of x, one of y, and a weighted sum of the points of
// y, with weights that depend on x alone. The cost of the chosen path is then summed anew, free of that cancellation.
import {
  at,
  at64,
  doubleAt,
  fillFloats,
  intAt,
  lanes,
  madd,
  rowAt,
  valueAt,
  vectorAt,
} from "../../runtime/wasm/vector.as";

// As in elastic-simd.ts. A step is its two advances, its roughness and its count of nodes, then room for 8 nodes:
// two offsets and four coefficients each.
const STEPS: i32 = 35;
const STEP_SIZE: i32 = 52;
/** Rows of the recurrence that a step can reach back to, this one included. */
const HISTORY: i32 = 8;
/** Room before the first point of each row in scratch. */
const MARGIN: i32 = 16;
/** For each step: what it adds whatever y is, then the weights of up to 8 points of y. */
const TERMS: i32 = 9;

function wholeAt(table: usize, index: i32): i32 {
  return <i32>doubleAt(table, index);
}

function nodeOf(step: usize, node: i32): usize {
  return at64(step, 4 + 6 * node);
}

/** A sequence at a node of steps from `start` on: x for `side` 0, y for 1. */
function atNode<T>(start: usize, node: usize, side: i32): v128 {
  const point = at<T>(start, wholeAt(node, side));
  const far = v128.mul<T>(v128.splat<T>(<T>doubleAt(node, 3 + 2 * side)), vectorAt<T>(point, 1));
  return madd<T>(v128.splat<T>(<T>doubleAt(node, 2 + 2 * side)), v128.load(point), far);
}

function normOf<T>(row: usize, m: i32): f64 {
  let sum: f64 = 0;
  for (let j = 0; j < m; j++)
    sum += (j == 0 || j == m - 1 ? 0.5 : 1) * <f64>valueAt<T>(row, j) * <f64>valueAt<T>(row, j);
  return sqrt(sum / (m - 1));
}

function comesLater<T>(x: usize, y: usize, m: i32): bool {
  let j = 0;
  while (j < m - 1 && valueAt<T>(x, j) == valueAt<T>(y, j)) j++;
  return valueAt<T>(x, j) > valueAt<T>(y, j);
}

function sumSquares<T>(y: usize, m: i32, step: usize, squares: usize): void {
  for (let j = 0; j < m + 2 * lanes<T>(); j += lanes<T>()) {
    let sum = f32x4.splat(0);
    for (let node = 0; node < wholeAt(step, 3); node++) {
      const value = atNode<T>(at<T>(y, j - wholeAt(step, 1)), nodeOf(step, node), 1);
      sum = madd<T>(value, value, sum);
    }
    v128.store(at<T>(squares, j), sum);
  }
}

/** The `TERMS` of a step, as vectors over the rows that end at `x` and after. */
function weighStep<T>(x: usize, step: usize, penalty: f64, terms: usize): void {
  for (let term = 1; term < TERMS; term++) v128.store(terms + 16 * term, f32x4.splat(0));
  let sum = v128.splat<T>(<T>(penalty * doubleAt(step, 2)));
  for (let index = 0; index < wholeAt(step, 3); index++) {
    const node = nodeOf(step, index);
    const value = atNode<T>(at<T>(x, -wholeAt(step, 0)), node, 0);
    const near = terms + 16 * (1 + wholeAt(node, 1));
    sum = madd<T>(value, value, sum);
    v128.store(near, madd<T>(value, v128.splat<T>(<T>(-2 * doubleAt(node, 4))), v128.load(near)));
    v128.store(near, madd<T>(value, v128.splat<T>(<T>(-2 * doubleAt(node, 5))), v128.load(near, 16)), 16);
  }
  v128.store(terms, sum);
}

/** Tries one step into `count` cells. `y` and `before` start where the steps do; `chosen` holds numbers of steps. */
function tryStep<T>(
  step: i32,
  along: i32,
  terms: usize,
  y: usize,
  squares: usize,
  before: usize,
  totals: usize,
  chosen: usize,
  count: i32,
): void {
  const number = v128.splat<T>(<T>step);
  for (let j = 0; j < count; j += 2 * lanes<T>()) {
    const own = v128.load_splat<T>(terms);
    let low = v128.add<T>(own, vectorAt<T>(squares, j));
    let high = v128.add<T>(own, v128.load(at<T>(squares, j), 16));
    for (let k = 0; k <= along; k++) {
      const weight = v128.load_splat<T>(terms + 16 * k, 16);
      low = madd<T>(weight, vectorAt<T>(y, j + k), low);
      high = madd<T>(weight, v128.load(at<T>(y, j + k), 16), high);
    }
    keepLeast<T>(v128.add<T>(low, vectorAt<T>(before, j)), number, at<T>(totals, j), at<T>(chosen, j));
    keepLeast<T>(
      v128.add<T>(high, v128.load(at<T>(before, j), 16)),
      number,
      at<T>(totals, j) + 16,
      at<T>(chosen, j) + 16,
    );
  }
}

function keepLeast<T>(total: v128, number: v128, totals: usize, chosen: usize): void {
  const least = v128.load(totals);
  v128.store(totals, v128.pmin<T>(least, total));
  // Steps are tried in order, so a winner has the greatest number so far.
  v128.store(chosen, v128.pmax<T>(v128.load(chosen), v128.and(number, v128.lt<T>(total, least))));
}

/** Fills `choices`, a byte a cell. The rows of `work` are x, y, the chosen steps, the totals, and the squares of y. */
function chooseSteps<T>(
  work: usize,
  m: i32,
  stride: i32,
  steps: usize,
  penalty: f64,
  terms: usize,
  choices: usize,
): void {
  const y = rowAt<T>(work, 1, stride);
  const chosen = rowAt<T>(work, 2, stride);
  const totals = rowAt<T>(work, 3, stride);
  const squares = rowAt<T>(totals, HISTORY, stride);
  for (let step = 0; step < STEPS; step++)
    sumSquares<T>(y, m, rowAt<f64>(steps, step, STEP_SIZE), rowAt<T>(squares, step, stride));
  fillFloats<T>(at<T>(totals, -MARGIN), <T>Infinity, HISTORY * stride);
  store<T>(totals, 0);
  for (let i = 1; i < m; i++) {
    const lane = (i - 1) % lanes<T>();
    const row = rowAt<T>(totals, i % HISTORY, stride);
    // No slope is steeper than 7, so the corners of the square lie on no path.
    const first = max((i + 6) / 7, m - 1 - 7 * (m - 1 - i));
    const count = min(7 * i, m - 1 - (m + 5 - i) / 7) + 1 - first;
    fillFloats<T>(row, <T>Infinity, stride - MARGIN);
    fillFloats<T>(chosen, <T>0, stride - MARGIN);
    for (let index = 0; index < STEPS; index++) {
      const step = rowAt<f64>(steps, index, STEP_SIZE);
      const own = terms + 16 * TERMS * index;
      if (lane == 0) weighStep<T>(at<T>(work, i), step, penalty, own);
      const along = wholeAt(step, 1);
      const before = at<T>(rowAt<T>(totals, (i - wholeAt(step, 0)) & (HISTORY - 1), stride), first - along);
      const ySquares = at<T>(rowAt<T>(squares, index, stride), first);
      tryStep<T>(
        index,
        along,
        at<T>(own, lane),
        at<T>(y, first - along),
        ySquares,
        before,
        at<T>(row, first),
        at<T>(chosen, first),
        count,
      );
    }
    for (let j = 0; j < m; j++) store<u8>(rowAt<u8>(choices, i, stride) + j, <u8>(<i32>valueAt<T>(chosen, j)));
  }
}

/**
 * An item is one pair: a listed one, or else one of `[nx, ny]` from `firstRow` on. `out` gets its distance, and
 * `warps`, if given, its warping. If `symmetric`, x is y.
 */
export function alignPairs<T>(
  from: i32,
  to: i32,
  scratch: usize,
  x: usize,
  y: usize,
  pairs: usize,
  steps: usize,
  out: usize,
  warps: usize,
  count: i32,
  firstRow: i32,
  nx: i32,
  ny: i32,
  m: i32,
  stride: i32,
  symmetric: bool,
  lambda: f64,
  tiePenalty: f64,
  amplitudeWeight: f64,
  phaseWeight: f64,
): void {
  const work = at<T>(scratch, MARGIN);
  const terms = rowAt<T>(scratch, 3 + HISTORY + STEPS, stride);
  const choices = terms + 16 * TERMS * STEPS;
  for (let pair = from; pair < to; pair++) {
    const row = pairs ? intAt(pairs, 2 * pair) : firstRow + pair / ny;
    const column = pairs ? intAt(pairs, 2 * pair + 1) : pair % ny;
    if (symmetric && column > row) continue;
    // One order for both directions makes the distance symmetric even where paths tie.
    const swaps = !warps && comesLater<T>(rowAt<T>(x, row, m), rowAt<T>(y, column, m), m);
    const first = swaps ? rowAt<T>(y, column, m) : rowAt<T>(x, row, m);
    const second = swaps ? rowAt<T>(x, row, m) : rowAt<T>(y, column, m);
    const a = normOf<T>(first, m);
    const b = normOf<T>(second, m);
    fillFloats<T>(scratch, <T>0, 2 * stride);
    for (let j = 0; j < m && a * b > 0; j++) {
      store<T>(at<T>(work, j), <T>(<f64>valueAt<T>(first, j) / a));
      store<T>(at<T>(work, stride + j), <T>(<f64>valueAt<T>(second, j) / b));
    }
    chooseSteps<T>(work, m, stride, steps, tiePenalty + (a * b > 0 ? min(1e30, lambda / (a * b)) : 0), terms, choices);

    let cost: f64 = 0;
    let roughness: f64 = 0;
    if (warps) store<T>(at<T>(rowAt<T>(warps, pair, m), m - 1), 1);
    for (let i = m - 1, j = m - 1; i > 0 && j > 0;) {
      const step = rowAt<f64>(steps, load<u8>(rowAt<u8>(choices, i, stride) + j), STEP_SIZE);
      i -= wholeAt(step, 0);
      j -= wholeAt(step, 1);
      if (i < 0 || j < 0) break;
      roughness += doubleAt(step, 2);
      for (let node = 0; node < wholeAt(step, 3); node++) {
        const gaps = v128.sub<T>(
          atNode<T>(at<T>(work, i), nodeOf(step, node), 0),
          atNode<T>(at<T>(work, stride + j), nodeOf(step, node), 1),
        );
        const gap = <f64>v128.extract_lane<T>(gaps, 0);
        cost += gap * gap;
      }
      for (let k = 0; warps && k < wholeAt(step, 0); k++) {
        store<T>(
          at<T>(rowAt<T>(warps, pair, m), i + k),
          <T>((<f64>j + (k * doubleAt(step, 1)) / doubleAt(step, 0)) / (m - 1)),
        );
      }
    }
    const distance =
      amplitudeWeight * sqrt((a - b) * (a - b) + a * b * cost) + phaseWeight * 2 * Math.asin(sqrt(roughness) / 2);
    store<T>(at<T>(out, pair), <T>distance);
    if (symmetric) store<T>(at<T>(rowAt<T>(out, column, ny), row), <T>distance);
  }
}
