import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { unpackMaskCpu } from "./reference.js";

/** A mask of bytes as a tensor. */
export const unpackMask = defineKernel("unpackMask", {
  cpu: unpackMaskCpu,
  simd: unpackMaskCpu,
  gpu: onDemand(async () => (await import("./gpu.js")).unpackMaskGpu),
});
