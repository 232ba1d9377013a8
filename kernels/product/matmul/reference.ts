import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { MatmulInput } from "./contract.js";
import { download, upload } from "../../runtime/transfer.js";

export async function matmulCpu(context: KernelContext, input: MatmulInput): Promise<Tensor2D> {
  const { transposeA, transposeB } = input;
  const [rows, depth] = transposeA ? [input.a.shape[1], input.a.shape[0]] : input.a.shape;
  const columns = input.b.shape[transposeB ? 0 : 1];
  const [aRowStep, aDepthStep] = transposeA ? [1, rows] : [depth, 1];
  const [bColumnStep, bDepthStep] = transposeB ? [depth, 1] : [1, columns];
  const a = await download(context, input.a);
  const b = await download(context, input.b);
  const product = new Float32Array(rows * columns);
  await inBlocks(context, rows, columns * depth, (from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < columns; j++) {
        let sum = 0;
        for (let k = 0; k < depth; k++) sum += a[i * aRowStep + k * aDepthStep] * b[j * bColumnStep + k * bDepthStep];
        product[i * columns + j] = sum;
      }
    }
  });
  return upload(context, product, [rows, columns]);
}
