import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { SpatialSignsInput } from "./contract.js";
import { spatialSignsGpu } from "./gpu.js";
import { spatialSignsCpu } from "./reference.js";
import { spatialSignsSimd } from "./simd.js";

/**
 * `[n, m]`: for each row, the sum of the unit vectors that point to it from all other rows; equal rows add nothing.
 * Each difference is formed before it is scaled, because a matrix product would lose those of near-copies.
 */
export const spatialSigns = defineKernel<SpatialSignsInput, Tensor2D>("spatialSigns", {
  cpu: spatialSignsCpu,
  simd: spatialSignsSimd,
  webgpu: spatialSignsGpu,
  webgl: spatialSignsGpu,
});
