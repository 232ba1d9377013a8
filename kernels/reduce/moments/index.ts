import { defineKernel } from "../../runtime/kernel.js";
import type { MomentsInput } from "./contract.js";
import { momentsGpu } from "./gpu.js";
import { momentsCpu } from "./reference.js";
import { momentsSimd } from "./simd.js";
import type { Moments } from "./sums.js";

/** Weighted means, centred sums of squares and products, and extremes of each row or each column. */
export const moments = defineKernel<MomentsInput, Moments>("moments", {
  cpu: momentsCpu,
  simd: momentsSimd,
  webgpu: momentsGpu,
  webgl: momentsGpu,
});
