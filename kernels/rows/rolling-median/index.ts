import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { rollingMedianCpu } from "./reference.js";
import { rollingMedianSimd } from "./simd.js";

/** The median of the window around each value; a row's ends repeat that of the nearest full window. */
export const rollingMedian = defineKernel("rollingMedian", {
  cpu: rollingMedianCpu,
  simd: rollingMedianSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).rollingMedianGpu),
  // A shader selects anew in each window, and the processor slides a sorted one.
  work: ({ x, window }) => ({ operations: x.size * 16 * window, onProcessor: x.size * Math.min(400, 25 + 3 * window) }),
});
