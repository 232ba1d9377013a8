import { factorBand, solveBand, symmetricMatrix } from "../../linalg/cholesky.js";

/** A member whose entry would improve the fit by less than this stays out, as the copy of a member in use does. */
const TOLERANCE = 1e-10;

/**
 * The non-negative weights that sum to 1 and minimise `w' Q w`, for a positive semi-definite `Q` of order 1.
 * Scaled to sum to 1, the non-negative minimiser of `u' (Q + 11') u - 2 sum(u)` is that `w`; the active-set method
 * of Lawson and Hanson (1974) finds it exactly, with exact zeros.
 */
export function simplexWeights(q: readonly (readonly number[])[]): number[] {
  const gram = q.map((row) => row.map((value) => value + 1));
  let weights = gram.map(() => 0);
  // Every round lowers the objective, so this limit is met only if rounding makes it cycle at the optimum.
  for (let round = 0; round < 30 * gram.length; round++) {
    const current = weights;
    const slopes = gram.map((row, i) => (current[i] > 0 ? 0 : row.reduce((sum, g, j) => sum - g * current[j], 1)));
    const steepest = slopes.reduce((most, slope) => Math.max(most, slope));
    if (steepest <= TOLERANCE) break;
    weights = admit(gram, current, slopes.indexOf(steepest));
  }
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

/** Moves towards the optimum over the members in use and `entrant`, dropping those whose weight reaches 0. */
function admit(gram: number[][], start: readonly number[], entrant: number): number[] {
  const weights = [...start];
  let active = [...weights.keys()].filter((i) => weights[i] > 0 || i === entrant);
  for (;;) {
    const system = symmetricMatrix(active.length, (a, b) => gram[active[a]][active[b]]);
    // Members that are nearly copies leave a pivot of rounding error, which may be negative.
    factorBand(system, 1e-14);
    const target = solveBand(system, new Float64Array(active.length).fill(1));
    const reaches = active.map((i, at) => (target[at] > 0 ? 1 : weights[i] / (weights[i] - target[at]) || 0));
    const step = Math.min(...reaches);
    active.forEach((i, at) => {
      const blocks = target[at] <= 0 && reaches[at] === step;
      weights[i] = blocks ? 0 : weights[i] + step * (target[at] - weights[i]);
    });
    if (step === 1) return weights;
    active = active.filter((i) => weights[i] > 0);
  }
}
