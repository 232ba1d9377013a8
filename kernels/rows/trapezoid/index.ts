import { defineDualKernel } from "../../runtime/precision.js";
import { rowIntegralsGpu, runningIntegralsGpu } from "./gpu.js";
import { rowIntegralsCpu, runningIntegralsCpu } from "./reference.js";
import { rowIntegralsSimd, runningIntegralsSimd } from "./simd.js";

/** Each row's trapezoid integral, in units of `integralUnit`: `[n, 1]`. */
export const rowIntegrals = defineDualKernel("rowIntegrals", {
  cpu: rowIntegralsCpu,
  simd: rowIntegralsSimd,
  gpu: rowIntegralsGpu,
});

/** The trapezoid integral from a row's first value to each of its values, in units of `integralUnit`. */
export const runningIntegrals = defineDualKernel("runningIntegrals", {
  cpu: runningIntegralsCpu,
  simd: runningIntegralsSimd,
  webgpu: runningIntegralsGpu,
});
