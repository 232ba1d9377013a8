import { matMul, slice, sum, type Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../runtime/context.js";
import { type Gram, type GramInput, mirrorLowerTriangle } from "./gram/contract.js";
import type { MatmulInput } from "./matmul/contract.js";
import { download } from "../runtime/transfer.js";
import { itemsPerBlock, rowsOf, stackRows, stock } from "../runtime/portable.js";

/** The fewest rows in a block, below which a product runs at the speed of memory. */
const MIN_ROWS = 16;
/** The most terms in one float32 sum of a Gram matrix. */
const SLAB = 1024;

export function matmulPortable(context: KernelContext, input: MatmulInput): Promise<Tensor2D> {
  const { a, b, transposeA = false, transposeB = false } = input;
  const rows = a.shape[transposeA ? 1 : 0];
  const step = Math.max(MIN_ROWS, itemsPerBlock(context, a.size / rows, b.size));
  return stackRows(context, rows, step, (from, to) => {
    const block = transposeA ? slice(a, [0, from], [-1, to - from]) : rowsOf(a, from, to);
    return matMul<Tensor2D>(block, b, transposeA, transposeB);
  });
}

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
