import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { RollingMedianInput } from "./contract.js";
import { heapMedians, sortedMedians } from "../../generated/rolling-median.js";
import { rowBytes } from "../observed/simd.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

/** A step costs a sorted window its length, and heaps its logarithm with a branch at each level. */
const LONGEST_SORTED_WINDOW = 127;

export async function rollingMedianSimd(context: KernelContext, input: RollingMedianInput): Promise<Tensor2D> {
  const { x, gaps, window } = input;
  const [n, m] = x.shape;
  const out = allocate(context, 4 * n * m);
  const common = { x, mask: gaps?.mask, out, m, window };
  if (window > LONGEST_SORTED_WINDOW) {
    const scratchBytes = 3 * (rowBytes(m) + rowBytes(window));
    await runSimd(context, heapMedians, { items: n, cost: 400 * m, scratchBytes }, common);
  } else {
    const scratchBytes = 12 * rowBytes(m) + 4 * rowBytes(window);
    const workload = { items: Math.ceil(n / 4), cost: (100 + 12 * window) * m, scratchBytes };
    await runSimd(context, sortedMedians, workload, { ...common, counts: gaps?.counts, n });
  }
  return toTensor(context, out, [n, m]);
}
