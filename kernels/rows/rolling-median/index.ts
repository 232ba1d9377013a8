import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { RollingMedianInput } from "./contract.js";
import { rollingMedianGpu } from "./gpu.js";
import { rollingMedianCpu } from "./reference.js";
import { rollingMedianSimd } from "./simd.js";

/** The median of the window around each value; a row's ends repeat that of the nearest full window. */
export const rollingMedian = defineKernel<RollingMedianInput, Tensor2D>("rollingMedian", {
  cpu: rollingMedianCpu,
  simd: rollingMedianSimd,
  webgpu: rollingMedianGpu,
  webgl: rollingMedianGpu,
});
