import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { LowessInput } from "./contract.js";
import { lowessGpu } from "./gpu.js";
import { lowessCpu } from "./reference.js";
import { lowessSimd } from "./simd.js";

/** Cleveland's robust local lines through each row. */
export const lowess = defineKernel<LowessInput, Tensor2D>("lowess", {
  cpu: lowessCpu,
  simd: lowessSimd,
  webgpu: lowessGpu,
});
