import { defineKernel } from "../../runtime/kernel.js";
import { takeRowsGpu } from "./gpu.js";
import { takeRowsPortable } from "./portable.js";
import { takeRowsCpu } from "./reference.js";
import { takeRowsSimd } from "./simd.js";

/** The chosen rows of `x`. */
export const takeRows = defineKernel("takeRows", {
  cpu: takeRowsCpu,
  simd: takeRowsSimd,
  gpu: takeRowsGpu,
  portable: takeRowsPortable,
});
