import { nearestCpu } from "../pairwise/reference.js";
import { nearestWebgl, nearestWebgpu } from "./gpu.js";
import { defineKernel } from "../../runtime/kernel.js";
import { nearestPortable } from "./portable.js";
import { nearestSimd } from "./simd.js";

/** For each row of `x`, the `k` smallest entries of `pairwise`, without ever holding that whole matrix. */
export const nearest = defineKernel("nearest", {
  cpu: nearestCpu,
  simd: nearestSimd,
  webgpu: nearestWebgpu,
  webgl: nearestWebgl,
  portable: nearestPortable,
});
