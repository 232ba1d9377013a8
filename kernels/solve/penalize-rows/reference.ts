import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { PenalizedRows, PenalizeRowsInput } from "./contract.js";
import { choosePenalty, crossValidation, searchCost, splitFits } from "../penalty-search.js";
import { download } from "../../runtime/transfer.js";
import {
  addOuterProduct,
  type BandMatrix,
  bandMatrix,
  bandRow,
  factorBand,
  invertBand,
  solveBand,
} from "../band-matrix.js";

/** The least pivot of the Cholesky factor, and the share of a sum of squares that is rounding. */
const LEAST_PIVOT = 1e-13;
const ROUNDING = 1e-14;

interface NormalEquations {
  matrix: BandMatrix;
  right: Float64Array;
  squares: number;
  count: number;
}

export async function penalizeRowsCpu(context: KernelContext, input: PenalizeRowsInput): Promise<PenalizedRows> {
  const { design, roughness, constant, trend, trendValues, search } = input;
  const [n, m] = input.x.shape;
  const { size: k, width } = roughness;
  const x = await download(context, input.x);
  const mask = input.mask && (await download(context, input.mask));
  const coefficients = new Float64Array(n * k);
  const fits = splitFits(new Float64Array(4 * n));
  await inBlocks(context, n, (m + 4 * k * searchCost(search)) * width * width, (from, to) => {
    for (let i = from; i < to; i++) {
      const columns = Array.from(trendValues.keys()).filter((j) => !mask || mask[i * m + j]);
      const sum = (term: (j: number) => number): number => columns.reduce((total, j) => total + term(j), 0);
      const [mean, middle] = [sum((j) => x[i * m + j]) / columns.length, sum((j) => trendValues[j]) / columns.length];
      const along = (j: number): number => trendValues[j] - middle;
      const slope = sum((j) => along(j) * (x[i * m + j] - mean)) / (sum((j) => along(j) ** 2) || 1);
      const rest = (j: number): number => x[i * m + j] - mean - slope * along(j);

      const [matrix, right] = [bandMatrix(k, width), new Float64Array(k)];
      for (const j of columns) {
        const weights = design.weights.subarray(j * width, (j + 1) * width);
        addOuterProduct(matrix, design.starts[j], weights);
        weights.forEach((weight, a) => (right[design.starts[j] + a] += weight * rest(j)));
      }
      const equations = { matrix, right, squares: sum((j) => rest(j) ** 2), count: columns.length };
      const chosen = choosePenalty(search, (place) => crossValidation(...solve(equations, roughness, place).sums));
      const { solution, sums } = solve(equations, roughness, chosen);
      [fits.logPenalty[i], fits.residual[i], fits.freedom[i]] = [chosen, ...sums];
      fits.spread[i] = sum((j) => (x[i * m + j] - mean) ** 2);
      const level = mean - slope * middle;
      solution.forEach((value, a) => (coefficients[i * k + a] = value + level * constant[a] + slope * trend[a]));
    }
  });
  return { ...fits, coefficients };
}

function solve(
  { matrix, right, squares, count }: NormalEquations,
  roughness: BandMatrix,
  logPenalty: number,
): { solution: Float64Array; sums: [residual: number, freedom: number] } {
  const { size, width } = matrix;
  const penalty = Math.exp(logPenalty);
  const factor = { size, width, entries: matrix.entries.map((entry, at) => entry + penalty * roughness.entries[at]) };
  factorBand(factor, LEAST_PIVOT);
  const solution = solveBand(factor, right.slice());
  const inverse = invertBand(factor);
  let [residual, freedom] = [squares, count];
  for (let a = 0; a < size; a++) {
    residual -= 2 * solution[a] * right[a];
    for (let b = Math.max(0, a - width + 1), at = bandRow(a, width) + b; b <= a; b++, at++) {
      const entry = (a === b ? 1 : 2) * matrix.entries[at];
      residual += entry * solution[a] * solution[b];
      freedom -= entry * inverse.entries[at];
    }
  }
  return { solution, sums: [Math.max(0, residual) + ROUNDING * squares, freedom] };
}
