import { defineKernel } from "../../runtime/kernel.js";
import { standardizeCpu } from "./reference.js";
import { standardizeSimd } from "./simd.js";

/** `(x - center) * factor` for each column, in float64, with 0 for NaN: a matrix that is ready for products. */
export const standardize = defineKernel("standardize", { cpu: standardizeCpu, simd: standardizeSimd });
