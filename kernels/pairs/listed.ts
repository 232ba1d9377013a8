import { inBlocks, type KernelContext } from "../runtime/context.js";
import type { HostValues } from "../runtime/host-matrix.js";
import { type KernelMatrix, valuesOf } from "../runtime/precision.js";

/** Pair `p` is row `pairs[2 p]` of `x` and row `pairs[2 p + 1]` of `y`. */
export interface ListedPairs<Matrix extends KernelMatrix> {
  x: Matrix;
  y: Matrix;
  pairs: Int32Array;
}

/** For references: one number for each pair, in order, at about `cost` operations each. */
export async function mapListed(
  context: KernelContext,
  { x, y, pairs }: ListedPairs<KernelMatrix>,
  cost: number,
  of: (x: HostValues, y: HostValues, i: number, j: number) => number,
): Promise<Float64Array> {
  const [mx, my] = [x.shape[1], y.shape[1]];
  const [xs, ys] = [await valuesOf(context, x), await valuesOf(context, y)];
  const results = new Float64Array(pairs.length / 2);
  await inBlocks(context, results.length, cost, (from, to) => {
    for (let pair = from; pair < to; pair++) {
      const [i, j] = [pairs[2 * pair], pairs[2 * pair + 1]];
      results[pair] = of(xs.subarray(i * mx, (i + 1) * mx), ys.subarray(j * my, (j + 1) * my), i, j);
    }
  });
  return results;
}
