import { defineKernel } from "../../runtime/kernel.js";
import type { WarpInput } from "./contract.js";
import { pairCost } from "./recurrences.js";
import { warpNearestWebgpu, warpWebgpu } from "./gpu.js";
import { elasticWarpsSimd } from "./elastic-simd.js";
import { elasticWarpsCpu, warpCpu, warpListedCpu, warpNearestCpu } from "./reference.js";
import { warpListedSimd, warpNearestSimd, warpSimd } from "./simd.js";

/** Float operations in one term of an L1 distance, the unit of `Work`. */
const TERM = 3;

function operationsOf({ x, y, recurrence }: WarpInput): number {
  return (x.shape[0] * y.shape[0] * pairCost(recurrence, x.shape[1], y.shape[1])) / TERM;
}

/** The `[nx, ny]` distances after the best alignment of each pair. Equal rows give exactly 0. */
export const warp = defineKernel("warp", {
  cpu: warpCpu,
  simd: warpSimd,
  webgpu: warpWebgpu,
  work: (input) => ({ operations: operationsOf(input), results: input.x.shape[0] * input.y.shape[0] }),
});

/** For each row of `x`, the `k` smallest entries of `warp`, without ever holding that whole matrix. */
export const warpNearest = defineKernel("warpNearest", {
  cpu: warpNearestCpu,
  simd: warpNearestSimd,
  webgpu: warpNearestWebgpu,
  work: (input) => {
    const operations = operationsOf(input);
    // The processor's bounds spare it most pairs of `dtw`.
    return { operations, onProcessor: input.recurrence.kind === "dtw" ? operations / 10 : operations, results: 0 };
  },
});

/** `warp` in float64, for some pairs. */
export const warpListed = defineKernel("warpListed", { cpu: warpListedCpu, simd: warpListedSimd });

/** The elastic distance of each listed pair, with the warping that attains it. */
export const elasticWarps = defineKernel("elasticWarps", { cpu: elasticWarpsCpu, simd: elasticWarpsSimd });
