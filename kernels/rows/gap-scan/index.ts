import { defineKernel } from "../../runtime/kernel.js";
import { gapScanGpu } from "./gpu.js";
import { gapScanCpu } from "./reference.js";
import { gapScanSimd } from "./simd.js";

/**
 * An `[n, 2 m]` index with which a shader finds any cell's observed neighbours at once. Entry `j` of a row counts its
 * values up to and including column `j`; entry `m + k` is the column of its value `k`, or 0 past the last.
 */
export const gapScan = defineKernel("gapScan", { cpu: gapScanCpu, simd: gapScanSimd, gpu: gapScanGpu });
