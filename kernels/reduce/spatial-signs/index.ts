import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { spatialSignsCpu } from "./reference.js";
import { spatialSignsSimd } from "./simd.js";

/**
 * `[n, m]`: for each row, the sum of the unit vectors that point to it from all other rows; equal rows add nothing.
 * Each difference is formed before it is scaled, because a matrix product would lose those of near-copies.
 */
export const spatialSigns = defineKernel("spatialSigns", {
  cpu: spatialSignsCpu,
  simd: spatialSignsSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).spatialSignsGpu),
  work: ({ x }) => ({ operations: 3 * x.size * x.shape[0] }),
});
