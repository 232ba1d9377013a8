import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { mapRows } from "../../runtime/gpu/rows.js";
import type { GapScanInput } from "./contract.js";
import { COUNT_SHADER, INDEX_SHADER, RADIX } from "./shader.js";

export async function gapScanGpu(context: KernelContext, { mask }: GapScanInput): Promise<Tensor2D> {
  const [rows, m] = mask.shape;
  let counts = mask;
  for (let width = 1; width < m; width *= RADIX) {
    const x = counts;
    counts = await mapRows(context, COUNT_SHADER, {
      rows,
      columns: m,
      cost: 4 * RADIX,
      inputs: { x },
      integers: { width },
    });
    if (x !== mask) x.dispose();
  }
  const cost = 8 * Math.log2(2 * m);
  const scan = await mapRows(context, INDEX_SHADER, {
    rows,
    columns: 2 * m,
    cost,
    inputs: { counts },
    integers: { m },
  });
  if (counts !== mask) counts.dispose();
  return scan;
}
