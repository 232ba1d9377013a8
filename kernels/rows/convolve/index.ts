import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { countAboveCpu } from "./reference.js";
import { countAboveSimd } from "./simd.js";

/** `[n, features]`: the share of each filter's outputs that lie above each of its biases. */
export const countAbove = defineKernel("countAbove", {
  cpu: countAboveCpu,
  simd: countAboveSimd,
  webgpu: onDemand(async () => (await import("./gpu.js")).countAboveGpu),
  work: ({ x, biases, pads }) => ({
    operations: (x.size / pads.length) * biases.length,
    results: x.shape[0] * biases.length,
  }),
});
