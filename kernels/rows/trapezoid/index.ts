import { defineKernel } from "../../runtime/kernel.js";
import { rowIntegralsGpu, runningIntegralsGpu } from "./gpu.js";
import { rowIntegralsCpu, runningIntegralsCpu } from "./reference.js";
import { rowIntegralsSimd, runningIntegralsSimd } from "./simd.js";

/** Each row's trapezoid integral, in units of `extentOf(grid)`: `[n, 1]`. */
export const rowIntegrals = defineKernel("rowIntegrals", {
  cpu: rowIntegralsCpu,
  simd: rowIntegralsSimd,
  gpu: rowIntegralsGpu,
});

/** The trapezoid integral from a row's first value to each of its values, in units of `extentOf(grid)`. */
export const runningIntegrals = defineKernel("runningIntegrals", {
  cpu: runningIntegralsCpu,
  simd: runningIntegralsSimd,
  webgpu: runningIntegralsGpu,
});
