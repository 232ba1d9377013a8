import { defineKernel } from "../../runtime/kernel.js";
import { regressRowsCpu } from "./reference.js";
import { regressRowsSimd } from "./simd.js";

/** Least squares for each row on its own observed columns. The normal equations need float64, which shaders lack. */
export const regressRows = defineKernel("regressRows", { cpu: regressRowsCpu, simd: regressRowsSimd });
