import { defineKernel } from "../../runtime/kernel.js";
import { lowessGpu } from "./gpu.js";
import { lowessCpu } from "./reference.js";
import { lowessSimd } from "./simd.js";

/** Cleveland's robust local lines through each row. */
export const lowess = defineKernel("lowess", { cpu: lowessCpu, simd: lowessSimd, gpu: lowessGpu });
