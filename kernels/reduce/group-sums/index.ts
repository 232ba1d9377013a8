import { defineKernel } from "../../runtime/kernel.js";
import { groupSumsCpu } from "./reference.js";
import { groupSumsSimd } from "./simd.js";

/** `[count, m]`: the sum of each group's rows, in float64. */
export const groupSums = defineKernel("groupSums", { cpu: groupSumsCpu, simd: groupSumsSimd });
