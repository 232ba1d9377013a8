import { defineKernel } from "../../runtime/kernel.js";
import { transformRowsCpu } from "./reference.js";
import { transformRowsSimd } from "./simd.js";

/** Takes each row through some steps in float64, and rounds the result once if at all. */
export const transformRows = defineKernel("transformRows", { cpu: transformRowsCpu, simd: transformRowsSimd });
