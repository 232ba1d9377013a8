import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { RollingMedianInput } from "./contract.js";
import { ROLLING_MEDIAN_GLSL } from "./glsl.js";
import { ROLLING_MEDIAN_WGSL } from "./wgsl.js";
import { withScan } from "../observed/gpu.js";
import { runRows } from "../../runtime/gpu/rows.js";

export function rollingMedianGpu(outer: KernelContext, input: RollingMedianInput): Promise<Tensor2D> {
  const { x, window } = input;
  const m = x.shape[1];
  const common = { columns: m, cost: 8 * window * (2 + Math.log2(window)), outputs: { y: m }, integers: { m, window } };
  return withScan(outer, input, 0, async ({ context, rows, inputs }) => {
    const shader = { wgsl: ROLLING_MEDIAN_WGSL, glsl: ROLLING_MEDIAN_GLSL };
    return (await runRows(context, shader, { ...common, rows, inputs })).y;
  });
}
