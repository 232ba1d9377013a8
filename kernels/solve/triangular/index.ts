import { defineKernel } from "../../runtime/kernel.js";
import { factorDenseCpu, substituteCpu } from "./reference.js";
import { factorDenseSimd, substituteSimd } from "./simd.js";

/** The entries of the Cholesky factor, in float64. */
export const factorDense = defineKernel("factorDense", { cpu: factorDenseCpu, simd: factorDenseSimd });

/** `solveLower` for each row, in float64. */
export const substitute = defineKernel("substitute", { cpu: substituteCpu, simd: substituteSimd });
