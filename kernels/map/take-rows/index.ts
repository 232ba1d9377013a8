import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { takeRowsPortable } from "./portable.js";
import { takeRowsCpu } from "./reference.js";
import { takeRowsSimd } from "./simd.js";

/** The chosen rows of `x`. */
export const takeRows = defineKernel("takeRows", {
  cpu: takeRowsCpu,
  simd: takeRowsSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).takeRowsGpu),
  portable: takeRowsPortable,
});
