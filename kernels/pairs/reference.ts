import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, type KernelContext } from "../runtime/context.js";
import { type Nearest, TopK } from "./top-k.js";
import { download, upload } from "../runtime/transfer.js";

/** Every pair of a row `i` of `x` and a row `j` of `y`, at about `cost` operations each. */
export interface Pairs {
  x: Tensor2D;
  y: Tensor2D;
  cost: number;
  distance(x: Float32Array, y: Float32Array, i: number, j: number): number;
}

async function forEachPair(
  context: KernelContext,
  pairs: Pairs,
  visit: (i: number, j: number, distance: number) => void,
): Promise<void> {
  const [[nx, mx], [ny, my]] = [pairs.x.shape, pairs.y.shape];
  const x = await download(context, pairs.x);
  const y = await download(context, pairs.y);
  await inBlocks(context, nx * ny, pairs.cost, (from, to) => {
    for (let pair = from; pair < to; pair++) {
      const i = Math.floor(pair / ny);
      const j = pair - i * ny;
      visit(i, j, pairs.distance(x.subarray(i * mx, (i + 1) * mx), y.subarray(j * my, (j + 1) * my), i, j));
    }
  });
}

export async function allPairs(context: KernelContext, pairs: Pairs): Promise<Tensor2D> {
  const [nx, ny] = [pairs.x.shape[0], pairs.y.shape[0]];
  const result = new Float32Array(nx * ny);
  await forEachPair(context, pairs, (i, j, distance) => (result[i * ny + j] = distance));
  return upload(context, result, [nx, ny]);
}

export async function nearestPairs(context: KernelContext, pairs: Pairs, k: number): Promise<Nearest> {
  const best = new TopK(pairs.x.shape[0], k);
  await forEachPair(context, pairs, (i, j, distance) => best.offer(i, j, distance));
  return best.finish();
}
