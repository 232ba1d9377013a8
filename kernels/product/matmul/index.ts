import { PRODUCT_SPEED } from "../../runtime/routing/route.js";
import { onDemand } from "../../runtime/kernel.js";
import { defineDualKernel } from "../../runtime/precision.js";
import { matmulPortable } from "./portable.js";
import { matmulCpu } from "./reference.js";
import { matmulSimd } from "./simd.js";

/** The matrix product of `a` and `b`, either of which may be read transposed. */
export const matmul = defineDualKernel("matmul", {
  cpu: matmulCpu,
  simd: matmulSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).matmulGpu),
  portable: matmulPortable,
  work: ({ a, b, transposeA, transposeB }) => {
    const [rows, columns] = [a.shape[transposeA ? 1 : 0], b.shape[transposeB ? 0 : 1]];
    return { operations: (a.size * columns) / PRODUCT_SPEED, results: rows * columns };
  },
});
