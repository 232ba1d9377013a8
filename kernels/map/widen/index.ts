import { defineKernel } from "../../runtime/kernel.js";
import { widenCpu } from "./reference.js";
import { widenSimd } from "./simd.js";

/** `offset[i] + scale[i] * x[i, j]` as a float64 matrix: the inverse of `normalize`. */
export const widen = defineKernel("widen", { cpu: widenCpu, simd: widenSimd });
