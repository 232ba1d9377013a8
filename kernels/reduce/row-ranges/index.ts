import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { rowRangesCpu } from "./reference.js";
import { rowRangesSimd } from "./simd.js";

/** `[n, 2]`: each row's least and greatest value; both NaN for a row that holds a NaN. */
export const rowRanges = defineKernel("rowRanges", {
  cpu: rowRangesCpu,
  simd: rowRangesSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).rowRangesGpu),
});
