import { defineKernel } from "../../runtime/kernel.js";
import { lowessGpu } from "./gpu.js";
import { lowessCpu } from "./reference.js";
import { lowessSimd } from "./simd.js";

/** Cleveland's robust local lines through each row. */
export const lowess = defineKernel("lowess", {
  cpu: lowessCpu,
  simd: lowessSimd,
  gpu: lowessGpu,
  work: ({ x, span }) => ({ operations: x.size * (200 + 10_000 * span), onProcessor: x.size * (100 + 1000 * span) }),
});
