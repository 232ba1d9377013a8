import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SlidingFitInput } from "./contract.js";
import { SLIDING_FIT_SHADER } from "./shader.js";
import { withScan } from "../observed/gpu.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export function slidingFitGpu(outer: KernelContext, input: SlidingFitInput): Promise<Tensor2D> {
  const { x, weights, ends } = input;
  const m = x.shape[1];
  const integers = { m, window: weights.length, terms: ends?.terms ?? 1 };
  const tables = { weights: Float32Array.from(weights), bases: ends && Float32Array.from(ends.bases) };
  const common = { columns: m, cost: 20 + 6 * integers.window * integers.terms, tables, integers };
  return withScan(outer, input, 0, ({ context, from, to, rows, inputs }) => {
    const work = { ...common, rows, inputs: { ...inputs, basisStarts: ends?.starts.subarray(from, to) } };
    return mapRows(context, SLIDING_FIT_SHADER, work);
  });
}
