// A penalty on curvature leaves lines free, so a few close points can throw a fit far out over the rest of the domain.
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { evenGrid } from "../../curves/grid.js";
import { applyOperator, compose } from "../../curves/stores/basis/operators.js";
import type { Space } from "../../curves/stores/basis/space.js";
import type { Expansion } from "../../curves/stores/basis/store.js";

/** The least and the greatest value that a fit to few points may take. */
export type Bounds = readonly [number, number];

/** Fits may pass the sample's values by this share of their range, or by `FEW_CURVES / n` where a few curves say little. */
const MARGIN = 0.1;
const FEW_CURVES = 10;

export async function boundsOf(job: Job, x: Curves): Promise<Bounds> {
  const { low, high } = await job.scope(() => x.ranges(job));
  let [least, most, count] = [Infinity, -Infinity, 0];
  for (let i = 0; i < x.length; i++) {
    if (x.mask?.counts[i] === 0) continue;
    least = Math.min(least, low[i]);
    most = Math.max(most, high[i]);
    count++;
  }
  const margin = (most - least || Infinity) * Math.max(MARGIN, FEW_CURVES / count);
  return [least - margin, most + margin];
}

/** The rows that lack half of the grid, or have gaps and fewer points than the basis has functions. */
export function sparseRows(x: Curves, k: number): number[] {
  const [mask, m] = [x.mask, x.points.length];
  if (!mask) return [];
  return [...mask.counts.keys()].filter((i) => mask.counts[i] > 0 && mask.counts[i] < Math.min(m, Math.max(k, m / 2)));
}

/** Even points, enough to see every swing of a fit. */
function probes({ basis }: Space, domain: readonly [number, number]): Float64Array {
  return evenGrid(...domain, 4 * basis.k + 1);
}

/** Those of the rows whose fit leaves the bounds. */
export async function swingingRows(
  job: Job,
  { space, coefficients }: Expansion,
  domain: readonly [number, number],
  rows: readonly number[],
  [least, most]: Bounds,
): Promise<number[]> {
  const { k } = space.basis;
  const operator = space.rows(probes(space, domain));
  const values = new Float64Array(operator.starts.length);
  const swinging: number[] = [];
  await inBlocks(quietly(job), rows.length, 2 * operator.weights.length, (from, to) => {
    for (const row of rows.slice(from, to)) {
      applyOperator(operator, coefficients.subarray(row * k, (row + 1) * k), values);
      if (values.some((value) => value < least || value > most)) swinging.push(row);
    }
  });
  return swinging;
}

/** The same functions with the squared slope as their roughness: fits then level off beyond their points. */
export function penalizingSlope(space: Space, domain: readonly [number, number]): Space {
  const points = probes(space, domain);
  const derived = space.derive();
  const slopes = compose(derived.space.rows(points), derived.operator, space.basis.k, space.rows(points).width);
  const weights = slopes.weights.map((weight) => weight * Math.sqrt((domain[1] - domain[0]) / points.length));
  return { ...space, line: undefined, roughness: () => ({ ...slopes, weights }) };
}

export function noteSparseCurves(job: Job, x: Curves, k: number, swinging: number, isRefitted: boolean): void {
  const few = sparseRows(x, k).filter((row) => (x.mask?.counts[row] ?? k) < k / 2).length;
  if (few === 0 && swinging === 0) return;
  const sparse = `${few} of the ${x.length} curves have fewer than half as many points as the basis has functions (${k}).`;
  const outcome = isRefitted
    ? "so they are penalised by their slope instead, and level off"
    : "as the penalty given allows";
  const swings = `The fits of ${swinging} ${swinging === 1 ? "curve" : "curves"} swing far beyond the sample's values, ${outcome}.`;
  const advice = "fitFpca(x, { smooth: true }) lets sparse curves borrow from each other.";
  const facts = [few > 0 && sparse, swinging > 0 && swings].filter(Boolean).join(" ");
  job.note(
    `Some curves are too sparse to be fitted one by one: away from its points, such a fit is a guess. ${facts} ${advice}`,
  );
}
