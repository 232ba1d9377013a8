import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { affinePortable } from "./portable.js";
import { affineCpu } from "./reference.js";
import { affineSimd } from "./simd.js";

/** `(rowScale[i] * x[i, j] + (rowShift[i] + columnShift[j])) * columnScale[j] * mask[i, j]` */
export const affine = defineKernel("affine", {
  cpu: affineCpu,
  simd: affineSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).affineGpu),
  portable: affinePortable,
});
