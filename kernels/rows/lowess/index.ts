import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { lowessCpu } from "./reference.js";
import { lowessSimd } from "./simd.js";

/** Cleveland's robust local lines through each row. */
export const lowess = defineKernel("lowess", {
  cpu: lowessCpu,
  simd: lowessSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).lowessGpu),
  work: ({ x, span }) => ({ operations: x.size * (200 + 10_000 * span), onProcessor: x.size * (100 + 1000 * span) }),
});
