import { defineKernel } from "../../runtime/kernel.js";
import { pairwiseGpu } from "./gpu.js";
import { pairwisePortable } from "./portable.js";
import { pairwiseCpu } from "./reference.js";
import { pairwiseSimd } from "./simd.js";

/** The `[nx, ny]` distances. Equal rows give exactly 0, and close rows keep their relative accuracy. */
export const pairwise = defineKernel("pairwise", {
  cpu: pairwiseCpu,
  simd: pairwiseSimd,
  gpu: pairwiseGpu,
  portable: pairwisePortable,
});
