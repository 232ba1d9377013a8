import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "../../runtime/context.js";
import type { SpatialSignsInput } from "./contract.js";
import { download, upload } from "../../runtime/transfer.js";

export async function spatialSignsCpu(context: KernelContext, { x }: SpatialSignsInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const values = await download(context, x);
  const sums = new Float64Array(n * m);
  await inBlocks(context, n * n, 2 * m, (from, to) => {
    for (let pair = from; pair < to; pair++) {
      const [own, other] = [Math.floor(pair / n) * m, (pair % n) * m];
      let squares = 0;
      for (let j = 0; j < m; j++) squares += (values[own + j] - values[other + j]) ** 2;
      if (squares === 0) continue;
      const distance = Math.sqrt(squares);
      for (let j = 0; j < m; j++) sums[own + j] += (values[own + j] - values[other + j]) / distance;
    }
  });
  return upload(context, Float32Array.from(sums), x.shape);
}
