import { trapezoidWeights } from "../../curves/grid.js";
import { addMultiple, dot, rowsOf, stack, total } from "../../linalg/vectors.js";
import { signOf } from "./decompose.js";
import type { FpcaModel } from "./state.js";

const MOST_SWEEPS = 100;

/**
 * The orthogonal `[k, k]` matrix whose rows combine the eigenfunctions into those with the most varied squares (Kaiser,
 * 1958), by rotations of pairs. They are ordered by variance, and have their largest value positive.
 */
export function varimax({ grid, eigenvalues, eigenfunctions }: FpcaModel): Float64Array {
  const [m, k] = [grid.length, eigenvalues.length];
  const widths = trapezoidWeights(grid);
  const length = total(widths);
  // Each function's values, and then its row of the rotation.
  const rows = rowsOf(eigenfunctions, m).map((values, a) =>
    stack([values.map((value) => value * Math.sqrt(length)), eigenvalues.map((_, b) => Number(a === b))]),
  );
  for (let sweep = 0, largest = 1; sweep < MOST_SWEEPS && largest > 1e-10; sweep++) {
    largest = 0;
    rows.forEach((first, a) => {
      for (const second of rows.slice(a + 1)) {
        let [meanU, meanV, difference, product] = [0, 0, 0, 0];
        for (let j = 0; j < m; j++) {
          const [u, v, share] = [first[j] ** 2 - second[j] ** 2, 2 * first[j] * second[j], widths[j] / length];
          meanU += share * u;
          meanV += share * v;
          difference += share * (u * u - v * v);
          product += share * u * v;
        }
        const angle = Math.atan2(2 * (product - meanU * meanV), difference - (meanU ** 2 - meanV ** 2)) / 4;
        const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
        for (let j = 0; j < m + k; j++)
          [first[j], second[j]] = [cosine * first[j] + sine * second[j], cosine * second[j] - sine * first[j]];
        largest = Math.max(largest, Math.abs(angle));
      }
    });
  }
  const signed = rows.map((row) => row.subarray(m).map((entry) => entry * signOf(row.subarray(0, m))));
  return stack(signed.sort((a, b) => varianceAlong(b, eigenvalues) - varianceAlong(a, eigenvalues)));
}

function varianceAlong(combination: Float64Array, eigenvalues: Float64Array): number {
  return dot(
    combination.map((entry) => entry * entry),
    eigenvalues,
  );
}

/** The components as the user sees them. */
export function rotated(model: FpcaModel): FpcaModel {
  const { rotation, eigenvalues, eigenfunctions, grid } = model;
  if (!rotation) return model;
  const [combinations, functions] = [rowsOf(rotation, eigenvalues.length), rowsOf(eigenfunctions, grid.length)];
  const combine = (combination: Float64Array): Float64Array => {
    const sum = new Float64Array(grid.length);
    functions.forEach((values, a) => addMultiple(sum, values, combination[a]));
    return sum;
  };
  const variances = Float64Array.from(combinations, (combination) => varianceAlong(combination, eigenvalues));
  return { ...model, eigenvalues: variances, eigenfunctions: stack(combinations.map(combine)), rotation: undefined };
}
