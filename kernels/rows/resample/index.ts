import { defineDualKernel, type KernelMatrix } from "../../runtime/precision.js";
import type { ResampleInput } from "./contract.js";
import { resampleGpu } from "./gpu.js";
import type { InterpolationRule } from "./interpolation.js";
import { resampleCpu } from "./reference.js";
import { resampleSimd } from "./simd.js";

type Input<Rule> = ResampleInput<Rule, KernelMatrix>;
type LocalRule = Exclude<InterpolationRule, "spline">;

/** Each row at new points, from its nearest value on either side: `[n, width]`. A value that is repeated is exact. */
export const resample = defineDualKernel<Input<LocalRule>, KernelMatrix, ResampleInput<LocalRule>>("resample", {
  cpu: resampleCpu,
  simd: resampleSimd,
  gpu: resampleGpu,
});

/** The same by a cubic spline, which takes a recurrence along each row. */
export const resampleSpline = defineDualKernel<Input<"spline">, KernelMatrix, ResampleInput<"spline">>(
  "resampleSpline",
  {
    cpu: resampleCpu,
    simd: resampleSimd,
    webgpu: resampleGpu,
  },
);
