import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { ResampleInput } from "./contract.js";
import { resampleGpu } from "./gpu.js";
import type { InterpolationRule } from "./interpolation.js";
import { resampleCpu } from "./reference.js";
import { resampleSimd } from "./simd.js";

/** Each row at new points, from its nearest value on either side: `[n, width]`. */
export const resample = defineKernel<ResampleInput<Exclude<InterpolationRule, "spline">>, Tensor2D>("resample", {
  cpu: resampleCpu,
  simd: resampleSimd,
  gpu: resampleGpu,
});

/** The same by a cubic spline, which takes a recurrence along each row. */
export const resampleSpline = defineKernel<ResampleInput<"spline">, Tensor2D>("resampleSpline", {
  cpu: resampleCpu,
  simd: resampleSimd,
  webgpu: resampleGpu,
});
