import { nearestCpu } from "../pairwise/reference.js";
import { nearestWebgl, nearestWebgpu } from "../pairwise/gpu.js";
import { defineKernel } from "../../runtime/kernel.js";
import { nearestPortable } from "../pairwise/portable.js";
import type { Nearest } from "../top-k.js";
import type { NearestInput } from "./contract.js";
import { nearestSimd } from "./simd.js";

/** For each row of `x`, the `k` smallest entries of `pairwise`, without ever holding that whole matrix. */
export const nearest = defineKernel<NearestInput, Nearest>("nearest", {
  cpu: nearestCpu,
  simd: nearestSimd,
  webgpu: nearestWebgpu,
  webgl: nearestWebgl,
  portable: nearestPortable,
});
