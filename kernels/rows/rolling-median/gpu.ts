import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { RollingMedianInput } from "./contract.js";
import { ROLLING_MEDIAN_SHADER } from "./shader.js";
import { withScan } from "../observed/gpu.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export function rollingMedianGpu(outer: KernelContext, input: RollingMedianInput): Promise<Tensor2D> {
  const { x, window } = input;
  const m = x.shape[1];
  const common = { columns: m, cost: 8 * window * (2 + Math.log2(window)), integers: { m, window } };
  return withScan(outer, input, 0, ({ context, rows, inputs }) =>
    mapRows(context, ROLLING_MEDIAN_SHADER, { ...common, rows, inputs }),
  );
}
