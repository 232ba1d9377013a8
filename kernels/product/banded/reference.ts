import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { BandedInput } from "./contract.js";
import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { download, upload } from "../../runtime/transfer.js";

export async function bandedCpu(context: KernelContext, { x, operator }: BandedInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const { width, starts, weights } = operator;
  const outputs = starts.length;
  const values = await download(context, x);
  const result = new Float32Array(n * outputs);
  await inBlocks(context, n, outputs * width, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < outputs; j++) {
        let sum = 0;
        for (let k = 0; k < width; k++) sum += weights[j * width + k] * values[i * m + starts[j] + k];
        result[i * outputs + j] = sum;
      }
    }
  });
  return upload(context, result, [n, outputs]);
}
