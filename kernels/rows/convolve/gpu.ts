import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { runRows } from "../../runtime/gpu/rows.js";
import { type CountAboveInput, FILTERS, firstFeatures, marginOf, SUBSET_SIZE } from "./contract.js";
import { COUNT_SHADER } from "./shader.js";

const BIASES_A_THREAD = 4;

export async function countAboveGpu(context: KernelContext, input: CountAboveInput): Promise<Tensor2D> {
  const { x, pads, biases, dilations, counts, subsets } = input;
  const [channels, features] = [pads.length, biases.length];
  const m = x.shape[1] / channels;
  const firsts = firstFeatures(input);
  const plan: number[] = [];
  dilations.forEach((dilation, place) =>
    FILTERS.forEach((taps, filter) => {
      const subset = subsets ? (place * FILTERS.length + filter) * SUBSET_SIZE : 0;
      const bits = taps.reduce((sum, tap) => sum + 2 ** tap, 0);
      for (let k = 0; k < counts[place]; k += BIASES_A_THREAD) {
        const feature = firsts[place] + filter * counts[place] + k;
        plan.push(
          feature,
          Math.min(BIASES_A_THREAD, counts[place] - k),
          dilation,
          marginOf(place, filter, dilation),
          bits,
          subset,
          0,
          0,
        );
      }
    }),
  );
  const { y } = await runRows(context, COUNT_SHADER, {
    rows: x.shape[0],
    columns: plan.length / 8,
    cost: 40 * m * Math.min(channels, 3),
    inputs: { x },
    tables: { plan: Int32Array.from(plan), subsets: subsets ?? Int32Array.of(1, 0), pads, biases },
    outputs: { y: features },
    integers: { m, channels, features },
  });
  return y;
}
