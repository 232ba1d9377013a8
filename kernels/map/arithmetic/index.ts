import { defineKernel } from "../../runtime/kernel.js";
import { arithmeticCpu } from "./reference.js";
import { arithmeticSimd } from "./simd.js";

/** One operation at each element. NaN in an operand gives NaN; any other result that is no number is infinite. */
export const arithmetic = defineKernel("arithmetic", { cpu: arithmeticCpu, simd: arithmeticSimd });
