import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { inBlocks, type KernelContext } from "../../../kernels/runtime/context.js";
import { bandMatrix, bandRow, cholesky, solveBand } from "../../linalg/cholesky.js";
import { addMultiple, rowsOf } from "../../linalg/vectors.js";

/** Functions that are linear between knots, and level beyond them: points with few values borrow from neighbours. */
export interface Pooling extends BandedOperator {
  knots: number;
}

/** Puts a knot on each point at which the values counted since the last knot reach `needed`. */
export function poolPoints(points: Float64Array, counts: Float64Array, needed: number): Pooling {
  const columns: number[] = [];
  let gathered = Infinity;
  counts.forEach((count, j) => {
    gathered += count;
    if (count === 0 || gathered < needed) return;
    columns.push(j);
    gathered = 0;
  });
  const last = counts.findLastIndex((count) => count > 0);
  if (columns.at(-1) !== last) columns[Math.max(1, columns.length - 1)] = last;
  const [m, knots] = [points.length, columns.length];
  if (knots === m || knots === 1) {
    const starts = Int32Array.from(points, (_, j) => Math.min(j, knots - 1));
    return { knots, width: 1, starts, weights: new Float64Array(m).fill(1) };
  }
  const [starts, weights] = [new Int32Array(m), new Float64Array(2 * m)];
  for (let j = 0, knot = 0; j < m; j++) {
    if (knot + 2 < knots && j >= columns[knot + 1]) knot++;
    const [left, right] = [points[columns[knot]], points[columns[knot + 1]]];
    const along = Math.min(1, Math.max(0, (points[j] - left) / (right - left)));
    starts[j] = knot;
    weights.set([1 - along, along], 2 * j);
  }
  return { knots, width: 2, starts, weights };
}

/** The normal equations of one small regression a point. */
export interface PointRegressions {
  /** The matrix's entry at point `j`, for `b <= a`. */
  product(j: number, a: number, b: number): number;
  target(j: number, a: number): number;
  /** One a coefficient: added to its diagonal at each knot. */
  ridge: Float64Array;
}

/** Solves all the regressions at once, with coefficients that follow the pooling. Gives those of each point. */
export async function solvePooled(
  context: KernelContext,
  { knots, width, starts, weights }: Pooling,
  { product, target, ridge }: PointRegressions,
): Promise<Float64Array[]> {
  const [m, p] = [starts.length, ridge.length];
  const band = width * p;
  const normal = bandMatrix(knots * p, band);
  const solution = new Float64Array(knots * p);
  await inBlocks(context, m, 4 * band * band, (from, to) => {
    for (let j = from; j < to; j++) {
      const first = starts[j] * p;
      for (let u = 0; u < band; u++) {
        const a = u % p;
        const weight = weights[j * width + (u - a) / p];
        const row = bandRow(first + u, band) + first;
        solution[first + u] += weight * target(j, a);
        for (let v = 0; v <= u; v++) {
          const b = v < p ? v : v - p;
          const entry = a < b ? product(j, b, a) : product(j, a, b);
          normal.entries[row + v] += weight * weights[j * width + (v < p ? 0 : 1)] * entry;
        }
      }
    }
  });
  for (let i = 0; i < normal.size; i++) normal.entries[bandRow(i, band) + i] += ridge[i % p];
  const atKnots = rowsOf(solveBand(await cholesky(context, normal, 1e-9), solution), p);
  const atPoints = rowsOf(new Float64Array(m * p), p);
  atPoints.forEach((row, j) => {
    for (let u = 0; u < width; u++) addMultiple(row, atKnots[starts[j] + u], weights[j * width + u]);
  });
  return atPoints;
}
