import { defineKernel } from "../../runtime/kernel.js";
import { penalizeRowsCpu } from "./reference.js";
import { penalizeRowsSimd } from "./simd.js";

/**
 * Penalised least squares for each row on its own observed columns, with its penalty chosen by cross-validation. The
 * normal equations need float64, which shaders lack.
 */
export const penalizeRows = defineKernel("penalizeRows", { cpu: penalizeRowsCpu, simd: penalizeRowsSimd });
