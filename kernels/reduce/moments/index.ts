import { defineDualKernel } from "../../runtime/precision.js";
import { momentsGpu } from "./gpu.js";
import { momentsCpu } from "./reference.js";
import { momentsSimd } from "./simd.js";

/** Weighted means, centred sums of squares and products, and extremes of each row or each column. */
export const moments = defineDualKernel("moments", { cpu: momentsCpu, simd: momentsSimd, gpu: momentsGpu });

export type { Moments } from "./sums.js";
