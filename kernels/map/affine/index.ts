import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { AffineInput } from "./contract.js";
import { affineGpu } from "./gpu.js";
import { affinePortable } from "./portable.js";
import { affineCpu } from "./reference.js";
import { affineSimd } from "./simd.js";

/** `(rowScale[i] * x[i, j] + (rowShift[i] + columnShift[j])) * columnScale[j] * mask[i, j]` */
export const affine = defineKernel<AffineInput, Tensor2D>("affine", {
  cpu: affineCpu,
  simd: affineSimd,
  webgpu: affineGpu,
  webgl: affineGpu,
  portable: affinePortable,
});
