import { PRODUCT_SPEED } from "../../runtime/routing/route.js";
import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { pairwiseCpu } from "./reference.js";
import { pairwiseSimd } from "./simd.js";

/** The `[nx, ny]` distances. Equal rows give exactly 0, and close rows keep their relative accuracy. */
export const pairwise = defineKernel("pairwise", {
  cpu: pairwiseCpu,
  simd: pairwiseSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).pairwiseGpu),
  work: ({ x, y, reduction }) => {
    const operations = x.size * y.shape[0];
    // The processor takes Euclidean distances from a matrix product.
    const onProcessor = reduction === "euclidean" ? operations / PRODUCT_SPEED : operations;
    return { operations, onProcessor, results: x.shape[0] * y.shape[0] };
  },
});
