import { planRowsCpu } from "./plan-rows-reference.js";
import { defineKernel } from "../../runtime/kernel.js";
import { planRowsSimd } from "./plan-rows-simd.js";

export interface PlanRowsInput {
  grid: Float64Array;
  /** `[n, m]`: 1 for a value, 0 for a gap. */
  observed: Uint8Array;
  span: number;
  /** No row has more local fits. */
  fits: number;
}

/**
 * Where lowess fits each row, for shaders, which have no float64 to decide it in: `[n, fits, 3]`. A fit is the index of
 * its value among the row's own, and the start and end of its window. Unused fits hold the row's count throughout.
 */
export const planRows = defineKernel<PlanRowsInput, Int32Array>("planRows", {
  cpu: planRowsCpu,
  simd: planRowsSimd,
  webgpu: "simd",
  webgl: "simd",
  portable: "simd",
});
