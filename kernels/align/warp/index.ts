import { defineKernel } from "../../runtime/kernel.js";
import { warpNearestWebgpu, warpWebgpu } from "./gpu.js";
import { warpCpu, warpNearestCpu } from "./reference.js";
import { warpNearestSimd, warpSimd } from "./simd.js";

/** The `[nx, ny]` distances after the best alignment of each pair. Equal rows give exactly 0. */
export const warp = defineKernel("warp", { cpu: warpCpu, simd: warpSimd, webgpu: warpWebgpu });

/** For each row of `x`, the `k` smallest entries of `warp`, without ever holding that whole matrix. */
export const warpNearest = defineKernel("warpNearest", {
  cpu: warpNearestCpu,
  simd: warpNearestSimd,
  webgpu: warpNearestWebgpu,
});
