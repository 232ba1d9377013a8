import { defineKernel } from "../../runtime/kernel.js";
import { reduceListedCpu } from "./reference.js";
import { reduceListedSimd } from "./simd.js";

/** `pairwise` in float64, for some pairs. */
export const reduceListed = defineKernel("reduceListed", { cpu: reduceListedCpu, simd: reduceListedSimd });
