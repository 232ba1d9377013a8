import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { download, upload } from "../../runtime/transfer.js";
import { convolve, type CountAboveInput, FILTERS, firstFeatures, marginOf } from "./contract.js";

export async function countAboveCpu(context: KernelContext, input: CountAboveInput): Promise<Tensor2D> {
  const { x, pads, biases, dilations, counts } = input;
  const [n, width] = x.shape;
  const m = width / pads.length;
  const values = await download(context, x);
  const shares = new Float32Array(n * biases.length);
  const firsts = firstFeatures(input);
  await inBlocks(context, n * dilations.length, 2000 * width, (from, to) => {
    for (let item = from; item < to; item++) {
      const [i, place] = [Math.floor(item / dilations.length), item % dilations.length];
      FILTERS.forEach((_, filter) => {
        const outputs = convolve(input, values.subarray(i * width, (i + 1) * width), pads, place, filter);
        const margin = marginOf(place, filter, dilations[place]);
        for (let k = 0, feature = firsts[place] + filter * counts[place]; k < counts[place]; k++, feature++) {
          let above = 0;
          for (let t = margin; t < m - margin; t++) above += Number(outputs[t] > biases[feature]);
          shares[i * biases.length + feature] = above / (m - 2 * margin);
        }
      });
    }
  });
  return upload(context, shares, [n, biases.length]);
}
