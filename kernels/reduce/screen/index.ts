import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { screenCpu } from "./reference.js";
import { screenSimd } from "./simd.js";

/**
 * `[n, 2]`: for each row, a span `[first, end)` that holds all entries outside `[floors[row], ceiling]`, NaN included.
 * It may hold others. It saves the host from reading every entry of a result in search of a few.
 */
export const screen = defineKernel("screen", {
  cpu: screenCpu,
  simd: screenSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).screenGpu),
});
