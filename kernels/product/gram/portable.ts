import { matMul, sum, type Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { itemsPerBlock, rowsOf, stock } from "../../runtime/portable.js";
import { download } from "../../runtime/transfer.js";
import { MIN_ROWS } from "../matmul/portable.js";
import { type Gram, type GramInput, mirrorLowerTriangle } from "./contract.js";

/** The most terms in one float32 sum of a Gram matrix. */
const SLAB = 1024;

export async function gramPortable(context: KernelContext, { x }: GramInput): Promise<Gram> {
  const [n, m] = x.shape;
  const [products, sums] = [new Float64Array(m * m), new Float64Array(m)];
  const step = Math.min(SLAB, Math.max(MIN_ROWS, itemsPerBlock(context, m, m * m)));
  const addTo = async (totals: Float64Array, operations: () => Tensor2D): Promise<void> => {
    const partial = stock(context, operations);
    const values = await download(context, partial);
    for (let at = 0; at < values.length; at++) totals[at] += values[at];
    partial.dispose();
  };
  for (let from = 0; from < n; from += step) {
    const block = stock(context, () => rowsOf(x, from, Math.min(n, from + step)));
    await addTo(products, () => matMul(block, block, true));
    await addTo(sums, () => sum(block, 0, true));
    block.dispose();
    await context.checkpoint(Math.min(1, (from + step) / n));
  }
  mirrorLowerTriangle(products, m);
  return { products, sums };
}
