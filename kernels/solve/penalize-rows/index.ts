import { defineKernel } from "../../runtime/kernel.js";
import type { PenalizeRowsInput, PenalizedRows } from "./contract.js";
import { penalizeRowsCpu } from "./reference.js";
import { penalizeRowsSimd } from "./simd.js";

/**
 * Penalised least squares for each row on its own observed columns, with its penalty chosen by cross-validation. The
 * normal equations need float64, which shaders lack.
 */
export const penalizeRows = defineKernel<PenalizeRowsInput, PenalizedRows>("penalizeRows", {
  cpu: penalizeRowsCpu,
  simd: penalizeRowsSimd,
});
