import { defineKernel, onDemand } from "../../runtime/kernel.js";
import { nearest } from "../nearest/index.js";
import { asNearest } from "./as-nearest.js";
import type { AssignInput } from "./contract.js";
import { assignSimd } from "./simd.js";

/** Each row's nearest centre: `nearest`, but for the bounds that the processor keeps while the centres move. */
export const assign = defineKernel("assign", {
  cpu: (context, input: AssignInput) => nearest.reference(context, asNearest(context, input)),
  simd: assignSimd,
  webgpu: onDemand(async () => {
    const { nearestWebgpu } = await import("../nearest/gpu.js");
    return (context, input: AssignInput) => nearestWebgpu(context, asNearest(context, input));
  }),
  webgl: onDemand(async () => {
    const { nearestWebgl } = await import("../nearest/gpu.js");
    return (context, input: AssignInput) => nearestWebgl(context, asNearest(context, input));
  }),
  work({ x, centers }) {
    const operations = x.shape[0] * centers.length;
    return { operations, onProcessor: operations / 5, results: 2 * x.shape[0] };
  },
});
