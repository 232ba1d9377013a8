import { matMul, slice, type Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { MatmulInput } from "./contract.js";
import { itemsPerBlock, rowsOf, stackRows } from "../../runtime/portable.js";

/** The fewest rows in a block, below which a product runs at the speed of memory. */
export const MIN_ROWS = 16;

export function matmulPortable(context: KernelContext, input: MatmulInput): Promise<Tensor2D> {
  const { a, b, transposeA = false, transposeB = false } = input;
  const rows = a.shape[transposeA ? 1 : 0];
  const step = Math.max(MIN_ROWS, itemsPerBlock(context, a.size / rows, b.size));
  return stackRows(context, rows, step, (from, to) => {
    const block = transposeA ? slice(a, [0, from], [-1, to - from]) : rowsOf(a, from, to);
    return matMul<Tensor2D>(block, b, transposeA, transposeB);
  });
}
