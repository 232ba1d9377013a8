import { defineKernel } from "../../runtime/kernel.js";
import { slopesGpu } from "./gpu.js";
import { slopesCpu } from "./reference.js";
import { slopesSimd } from "./simd.js";

/** Three-point derivatives for uneven spacing, one-sided at a row's ends. Two values give their slope, one gives 0. */
export const slopes = defineKernel("slopes", { cpu: slopesCpu, simd: slopesSimd, gpu: slopesGpu });
