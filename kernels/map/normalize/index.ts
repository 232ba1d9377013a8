import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { normalizeCpu } from "./reference.js";
import { normalizeSimd } from "./simd.js";

/** Uploads `(x - shift) * factor`, worked out in float64 and rounded once, with 0 for NaN. */
export const normalize = defineKernel("normalize", {
  cpu: normalizeCpu,
  simd: normalizeSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).normalizeGpu),
});
