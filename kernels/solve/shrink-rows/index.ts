import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { shrinkRowsCpu } from "./reference.js";
import { shrinkRowsSimd } from "./simd.js";

/** Penalised least squares in a basis in which it is diagonal, with each row's penalty chosen by cross-validation. */
export const shrinkRows = defineKernel("shrinkRows", {
  cpu: shrinkRowsCpu,
  simd: shrinkRowsSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).shrinkRowsGpu),
});
