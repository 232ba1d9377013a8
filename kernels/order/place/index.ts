import { defineKernel } from "../../runtime/kernel.js";
import { placeCpu } from "./reference.js";
import { placeSimd } from "./simd.js";

/** Where each value would stand among those of another sample at its point. */
export const place = defineKernel("place", { cpu: placeCpu, simd: placeSimd });
