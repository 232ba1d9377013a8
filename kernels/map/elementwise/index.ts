import { defineKernel } from "../../runtime/kernel.js";
import { elementwiseGpu } from "./gpu.js";
import { elementwiseCpu } from "./reference.js";
import { elementwiseSimd } from "./simd.js";

/** One of the formulas of formulas.ts at each element. */
export const elementwise = defineKernel("elementwise", {
  cpu: elementwiseCpu,
  simd: elementwiseSimd,
  gpu: elementwiseGpu,
});
