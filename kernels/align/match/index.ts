import { defineKernel } from "../../runtime/kernel.js";
import { matchCpu } from "./reference.js";
import { matchSimd } from "./simd.js";

/** Time warping of listed pairs, with one path for all channels and their squared differences added. */
export const match = defineKernel("match", { cpu: matchCpu, simd: matchSimd });
