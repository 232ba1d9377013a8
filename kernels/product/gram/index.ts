import { PRODUCT_SPEED } from "../../runtime/routing/route.js";
import { onDemand } from "../../runtime/kernel.js";
import { defineDualKernel } from "../../runtime/precision.js";
import { gramPortable } from "./portable.js";
import { gramCpu } from "./reference.js";
import { gramSimd } from "./simd.js";

/** Sums over rows. Partial sums are added in float64, so the error does not grow with the number of rows. */
export const gram = defineDualKernel("gram", {
  cpu: gramCpu,
  simd: gramSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).gramGpu),
  portable: gramPortable,
  work: ({ x }) => ({ operations: (x.size * x.shape[1]) / 2 / PRODUCT_SPEED, results: 0 }),
});
