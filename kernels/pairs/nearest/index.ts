import { nearestCpu } from "../pairwise/reference.js";
import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { nearestSimd } from "./simd.js";

/** For each row of `x`, the `k` smallest entries of `pairwise`, without ever holding that whole matrix. */
export const nearest = defineKernel("nearest", {
  cpu: nearestCpu,
  simd: nearestSimd,
  webgpu: onDemand(async () => (await import("./gpu.js")).nearestWebgpu),
  webgl: onDemand(async () => (await import("./gpu.js")).nearestWebgl),
  work: ({ x, y, reduction }) => {
    const operations = x.size * y.shape[0];
    // The processor's bounds spare it most Euclidean distances.
    return { operations, onProcessor: reduction === "euclidean" ? operations / 50 : operations, results: 0 };
  },
});
