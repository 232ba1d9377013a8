import { onDemand } from "../../runtime/kernel.js";
import { defineDualKernel } from "../../runtime/precision.js";
import { bandedPortable } from "./portable.js";
import { bandedCpu } from "./reference.js";
import { bandedSimd } from "./simd.js";

/** Applies one operator to every row: `[n, m]` to `[n, outputs]`. */
export const banded = defineDualKernel("banded", {
  cpu: bandedCpu,
  simd: bandedSimd,
  gpu: onDemand(async () => (await import("./gpu.js")).bandedGpu),
  portable: bandedPortable,
});
