import { defineDualKernel } from "../../runtime/precision.js";
import { slidingFitGpu } from "./gpu.js";
import { slidingFitCpu } from "./reference.js";
import { slidingFitSimd } from "./simd.js";

/** A filter that slides over each row's values, whatever their spacing. */
export const slidingFit = defineDualKernel("slidingFit", {
  cpu: slidingFitCpu,
  simd: slidingFitSimd,
  gpu: slidingFitGpu,
});
