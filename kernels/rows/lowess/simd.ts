import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { type LocalFit, MOST_FITS, neighbourCount, planFits, radiusOf, taper } from "./plan.js";
import type { LowessInput } from "./contract.js";
import { extentOf, gridStrideOf } from "../observed/contract.js";
import { lowessPerRow, lowessShared } from "../../generated/lowess.js";
import { rowBytes } from "../observed/simd.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

/** Shared weights pay once there are rows to share them, and while they stay in the processor's cache. */
const FEWEST_SHARING_ROWS = 8;
const MOST_SHARED_TAPS = 2 ** 18;

export async function lowessSimd(context: KernelContext, { x, gaps, grid, span }: LowessInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const neighbours = neighbourCount(span, m);
  const taps = Math.min(m, MOST_FITS) * neighbours;
  const out = allocate(context, 4 * n * m);
  const gridStride = gridStrideOf({ x, grid });
  if (gaps || gridStride || m < 2 || n < FEWEST_SHARING_ROWS || taps > MOST_SHARED_TAPS) {
    const workload = { items: n, cost: 100 * taps + 2000 * m, scratchBytes: 8 * rowBytes(m) };
    await runSimd(context, lowessPerRow, workload, { x, mask: gaps?.mask, grid, gridStride, out, m, span });
  } else {
    const workload = { items: Math.ceil(n / 4), cost: 40 * taps + 600 * m, scratchBytes: 12 * rowBytes(m) };
    await runSimd(context, lowessShared, workload, { x, out, n, m, neighbours, ...sharedWeights(grid, neighbours) });
  }
  return toTensor(context, out, [n, m]);
}

type SharedWeights = Record<"columns" | "starts", Int32Array> &
  Record<"filters" | "taps" | "leastVariances" | "shares", Float32Array> & { fits: number };

/** All that the rows of one grid have in common; `lowessShared` describes the tables. */
function sharedWeights(t: Float64Array, neighbours: number): SharedWeights {
  const plan = planFits(t, neighbours);
  const filters = new Float32Array(plan.length * neighbours);
  const taps = new Float32Array(2 * filters.length);
  const leastVariances = new Float32Array(plan.length);
  const shares = new Float32Array(t.length);
  plan.forEach((fit, f) => {
    const { u, weights, flat } = windowOf(t, fit, neighbours);
    const filter = firstPassFilter(u, weights, flat);
    leastVariances[f] = flat;
    for (let k = 0, at = f * neighbours; k < neighbours; k++, at++) {
      filters[at] = filter(k);
      taps[2 * at] = weights[k];
      taps[2 * at + 1] = u[k];
    }
    const previous = plan[Math.max(0, f - 1)].at;
    for (let j = previous + 1; j < fit.at; j++) shares[j] = (t[j] - t[previous]) / (t[fit.at] - t[previous]);
  });
  const columns = Int32Array.from(plan, ({ at }) => at);
  const starts = Int32Array.from(plan, ({ start }) => start);
  return { columns, starts, filters, taps, leastVariances, shares, fits: plan.length };
}

/** A window's distances in radii, their weights, and the variance of distances below which the fit is a mean. */
function windowOf(
  t: Float64Array,
  fit: LocalFit,
  neighbours: number,
): { u: Float64Array; weights: Float64Array; flat: number } {
  const radius = radiusOf(t, fit, neighbours);
  const u = t.subarray(fit.start, fit.start + neighbours).map((point) => (point - t[fit.at]) / radius);
  return { u, weights: u.map((distance) => taper(Math.abs(distance), 3)), flat: ((0.001 * extentOf(t)) / radius) ** 2 };
}

/** Without robustness weights, a local line is a weighted sum of its window. This gives neighbour `k`'s weight. */
function firstPassFilter(u: Float64Array, weights: Float64Array, flat: number): (k: number) => number {
  const total = weights.reduce((sum, weight) => sum + weight);
  const centre = weights.reduce((sum, weight, k) => sum + weight * u[k], 0) / total;
  const variance = weights.reduce((sum, weight, k) => sum + weight * (u[k] - centre) ** 2, 0) / total;
  const tilt = variance > flat ? centre / variance : 0;
  return (k) => (weights[k] / total) * (1 - tilt * (u[k] - centre));
}
