import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { SlidingFitInput } from "./contract.js";
import { slidingFitGpu } from "./gpu.js";
import { slidingFitCpu } from "./reference.js";
import { slidingFitSimd } from "./simd.js";

/** A filter that slides over each row's values, whatever their spacing. */
export const slidingFit = defineKernel<SlidingFitInput, Tensor2D>("slidingFit", {
  cpu: slidingFitCpu,
  simd: slidingFitSimd,
  webgpu: slidingFitGpu,
  webgl: slidingFitGpu,
});
