import { defineKernel } from "../../runtime/kernel.js";
import { readOutCpu } from "./reference.js";
import { readOutSimd } from "./simd.js";

/** `widen` into an ordinary array. */
export const readOut = defineKernel("readOut", { cpu: readOutCpu, simd: readOutSimd });
