import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { BandedInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { bandedRows } from "../../generated/banded.js";
import { simdTensor } from "../../runtime/wasm/run.js";

/** Outputs that one pass of the kernel computes together, when their windows slide one point at a time. */
const RUN = 8;

export function bandedSimd(context: KernelContext, { x, operator }: BandedInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const { width, starts } = operator;
  const outputs = starts.length;
  // A run's weights are interleaved, tap by tap, so that one vector holds a tap of four outputs.
  const weights = new Float32Array(outputs * width);
  const isRun = new Uint8Array(outputs);
  for (let j = 0; j < outputs;) {
    const sliding = j + RUN <= outputs && starts.subarray(j, j + RUN).every((start, k) => start === starts[j] + k);
    const count = sliding ? RUN : 1;
    isRun[j] = Number(sliding);
    for (let lane = 0; lane < count; lane++) {
      for (let k = 0; k < width; k++) weights[j * width + k * count + lane] = operator.weights[(j + lane) * width + k];
    }
    j += count;
  }
  const workload = { items: n, cost: outputs * width + 4 * (m + outputs) };
  return simdTensor(context, bandedRows, [n, outputs], workload, { x, starts, weights, isRun, m, outputs, width });
}
