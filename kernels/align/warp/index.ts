import type { Tensor2D } from "@tensorflow/tfjs-core";
import { defineKernel } from "../../runtime/kernel.js";
import type { Nearest } from "../../pairs/top-k.js";
import type { WarpInput, WarpNearestInput } from "./contract.js";
import { warpNearestWebgpu, warpWebgpu } from "./gpu.js";
import { warpCpu, warpNearestCpu } from "./reference.js";
import { warpNearestSimd, warpSimd } from "./simd.js";

/** The `[nx, ny]` distances after the best alignment of each pair. Equal rows give exactly 0. */
export const warp = defineKernel<WarpInput, Tensor2D>("warp", {
  cpu: warpCpu,
  simd: warpSimd,
  webgpu: warpWebgpu,
});

/** For each row of `x`, the `k` smallest entries of `warp`, without ever holding that whole matrix. */
export const warpNearest = defineKernel<WarpNearestInput, Nearest>("warpNearest", {
  cpu: warpNearestCpu,
  simd: warpNearestSimd,
  webgpu: warpNearestWebgpu,
});
