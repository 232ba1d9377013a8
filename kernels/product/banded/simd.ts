import type { BandedInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { bandedRows } from "../../generated/banded.js";
import { arrayLike, type KernelMatrix, simdMatrix } from "../../runtime/precision.js";

/** The bytes of outputs that one pass of the kernel computes together, when their windows slide one point at a time. */
const RUN_BYTES = 32;

export function bandedSimd(context: KernelContext, { x, operator }: BandedInput<KernelMatrix>): Promise<KernelMatrix> {
  const [n, m] = x.shape;
  const { width, starts } = operator;
  const outputs = starts.length;
  // A run's weights are interleaved, tap by tap, so that one vector holds a tap of several outputs.
  const weights = new (arrayLike(x))(outputs * width);
  const run = RUN_BYTES / weights.BYTES_PER_ELEMENT;
  const isRun = new Uint8Array(outputs);
  for (let j = 0; j < outputs;) {
    const sliding = j + run <= outputs && starts.subarray(j, j + run).every((start, k) => start === starts[j] + k);
    const count = sliding ? run : 1;
    isRun[j] = Number(sliding);
    for (let lane = 0; lane < count; lane++) {
      for (let k = 0; k < width; k++) weights[j * width + k * count + lane] = operator.weights[(j + lane) * width + k];
    }
    j += count;
  }
  const workload = { items: n, cost: outputs * width + 4 * (m + outputs) };
  return simdMatrix(context, bandedRows, [x, [n, outputs]], workload, { x, starts, weights, isRun, m, outputs, width });
}
