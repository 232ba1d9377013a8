import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { elementwiseCpu } from "./reference.js";
import { elementwiseSimd } from "./simd.js";

/** One of the formulas of formulas.ts at each element. */
export const elementwise = defineKernel("elementwise", {
  cpu: elementwiseCpu,
  simd: elementwiseSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).elementwiseGpu),
});
