import { defineKernel } from "../../runtime/kernel.js";
import { eigenCpu } from "./reference.js";
import { eigenSimd } from "./simd.js";

/** All eigenpairs of a symmetric matrix in float64: Householder's reduction, then QR (Golub and Van Loan, 2013, 8.3). */
export const eigen = defineKernel("eigen", { cpu: eigenCpu, simd: eigenSimd });
