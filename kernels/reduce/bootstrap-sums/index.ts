import { defineKernel } from "../../runtime/kernel.js";
import { bootstrapSumsCpu } from "./reference.js";
import { bootstrapSumsSimd } from "./simd.js";

/**
 * `[resamples, groups, 2, 8]`: each variable's sum, then its sum of squares, in each group of each resample. Test
 * statistics need float64, which shaders lack.
 */
export const bootstrapSums = defineKernel("bootstrapSums", { cpu: bootstrapSumsCpu, simd: bootstrapSumsSimd });
