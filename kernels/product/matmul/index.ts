import { matmulGpu } from "./gpu.js";
import { defineKernel } from "../../runtime/kernel.js";
import { matmulPortable } from "./portable.js";
import { matmulCpu } from "./reference.js";
import { matmulSimd } from "./simd.js";

/** The matrix product of `a` and `b`, either of which may be read transposed. */
export const matmul = defineKernel("matmul", {
  cpu: matmulCpu,
  simd: matmulSimd,
  gpu: matmulGpu,
  portable: matmulPortable,
});
