import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { RollingMedianInput } from "./contract.js";
import { windowStart } from "../observed/contract.js";
import { mapRows } from "../observed/reference.js";

export function medianOf(values: Float64Array): number {
  const sorted = values.slice().sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function rollingMedianCpu(context: KernelContext, input: RollingMedianInput): Promise<Tensor2D> {
  return mapRows(context, input, 16 * input.window, ({ y }) => {
    const width = Math.min(input.window, y.length);
    return y.map((_, k) => {
      const start = windowStart(k, width, y.length);
      return medianOf(y.subarray(start, start + width));
    });
  });
}
