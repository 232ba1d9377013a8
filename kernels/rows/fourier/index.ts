import { defineKernel } from "../../runtime/kernel.js";
import { fourierCpu } from "./reference.js";
import { fourierSimd } from "./simd.js";

/** The unnormalised discrete Fourier transform of each row, in float64, which the smaller amplitudes need. */
export const fourier = defineKernel("fourier", { cpu: fourierCpu, simd: fourierSimd });
