import { defineKernel } from "../../runtime/kernel.js";
import { planRowsCpu } from "./reference.js";
import { planRowsSimd } from "./simd.js";

/**
 * Where lowess fits each row, for shaders, which have no float64 to decide it in: `[n, fits, 3]`. A fit is the index of
 * its value among the row's own, and the start and end of its window. Unused fits hold the row's count throughout.
 */
export const planRows = defineKernel("planRows", { cpu: planRowsCpu, simd: planRowsSimd });
