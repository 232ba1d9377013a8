import type { Tensor2D } from "@tensorflow/tfjs-core";
import { countOutputs } from "../../generated/convolve.js";
import type { KernelContext } from "../../runtime/context.js";
import { simdTensor } from "../../runtime/wasm/run.js";
import { type CountAboveInput, firstFeatures } from "./contract.js";

/** The rows of an item: as many as the widest vectors have lanes. */
const GROUP = 16;

export function countAboveSimd(context: KernelContext, input: CountAboveInput): Promise<Tensor2D> {
  const { x, pads, biases, dilations, counts, subsets } = input;
  const [n, channels, places, features] = [x.shape[0], pads.length, dilations.length, biases.length];
  const m = x.shape[1] / channels;
  const workload = {
    items: Math.ceil(n / GROUP) * places,
    cost: (3 * GROUP * m * features) / places,
    scratchBytes: 64 * ((3 + channels) * m + 1),
  };
  const tables = { pads, biases, dilations, counts, firsts: firstFeatures(input), subsets };
  return simdTensor(context, countOutputs, [n, features], workload, { x, ...tables, n, m, channels, places, features });
}
