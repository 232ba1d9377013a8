import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { type Gram, type GramInput, mirrorLowerTriangle } from "./contract.js";
import { type KernelMatrix, valuesOf } from "../../runtime/precision.js";

export async function gramCpu(context: KernelContext, { x }: GramInput<KernelMatrix>): Promise<Gram> {
  const [n, m] = x.shape;
  const values = await valuesOf(context, x);
  const products = new Float64Array(m * m);
  const sums = new Float64Array(m);
  await inBlocks(context, n, m * m, (from, to) => {
    for (let row = from * m; row < to * m; row += m) {
      for (let j = 0; j < m; j++) {
        const value = values[row + j];
        sums[j] += value;
        for (let k = 0; k <= j; k++) products[j * m + k] += value * values[row + k];
      }
    }
  });
  mirrorLowerTriangle(products, m);
  return { products, sums };
}
