import type { KernelContext } from "../../runtime/context.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { forEachRowBlock } from "../../runtime/gpu/rows.js";
import { addProduct, addSlabs, sumRows } from "../matmul/gpu.js";
import { type Gram, type GramInput, mirrorLowerTriangle } from "./contract.js";

/** Rows in one float32 sum of a column. */
const SUM_SLAB = 256;

export async function gramGpu(context: KernelContext, { x }: GramInput): Promise<Gram> {
  const m = x.shape[1];
  const [products, sums] = [new Float64Array(m * m), new Float64Array(m)];
  await forEachRowBlock(context, { x }, async (block, part) => {
    const gpu = await Gpu.open(part);
    await addProduct(gpu, { a: block.x, b: block.x, transposeA: true }, products, true);
    const partials = await sumRows(gpu, block.x, block.x.shape, SUM_SLAB);
    const place = [1, m].map((count) => ({ from: 0, count }));
    await addSlabs(gpu, partials, place, { values: sums, width: m });
  });
  mirrorLowerTriangle(products, m);
  return { products, sums };
}
