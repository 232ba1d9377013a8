import { type KernelContext, quietly, within } from "../../runtime/context.js";
import { type Gram, type GramInput, mirrorLowerTriangle } from "./contract.js";
import { gramTiles } from "../../generated/gram.js";
import { HostMatrix } from "../../runtime/host-matrix.js";
import { largeCopy } from "../../runtime/native/pages.js";
import { allocateMatrix, instanceFor, type KernelMatrix } from "../../runtime/precision.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { sumOfSlabs } from "../matmul/simd.js";
import { FEWEST_ITEMS, TILE_SCRATCH_BYTES, tileCost, tilesAlong } from "../tiles/simd.js";

/** The fewest and the most rows of a group in one pass. */
const [FEWEST_ROWS, MOST_ROWS] = [1024, 8192];

/** Each group of rows adds into a matrix of its own, so threads never collide and the sum's order is fixed. */
export async function gramSimd(context: KernelContext, { x }: GramInput<KernelMatrix>): Promise<Gram> {
  const [n, m] = x.shape;
  const tiles = (tilesAlong(m) * (tilesAlong(m) + 1)) / 2;
  const size = m * m + m;
  const affordable = Math.floor(context.memoryBudget / (8 * size));
  const groups = Math.max(1, Math.min(Math.floor(n / FEWEST_ROWS), Math.ceil(FEWEST_ITEMS / tiles), affordable));
  const partial = allocateMatrix(context, [groups, size]);
  partial.peek().fill(0);
  for (let from = 0; from < n; from += groups * MOST_ROWS) {
    const to = Math.min(n, from + groups * MOST_ROWS);
    const workload = {
      items: tiles * groups,
      cost: tileCost(m, m, (to - from) / groups),
      scratchBytes: TILE_SCRATCH_BYTES,
    };
    // A host matrix may have to be copied in, so a pass takes only its own rows.
    const slice = x instanceof HostMatrix ? context.own(x.slice(from, to)) : undefined;
    const rows = slice ? { x: slice, firstRow: 0, n: to - from } : { x, firstRow: from, n: to };
    await runSimd(within(context, from / n, to / n), instanceFor(x, gramTiles), workload, {
      ...rows,
      partial,
      m,
      groups,
    });
    slice?.dispose();
  }
  const summed = groups === 1 ? partial : await sumOfSlabs(quietly(context), partial, [1, size]);
  const total = largeCopy(summed.peek() as Float64Array);
  for (const matrix of [partial, summed]) matrix.dispose();
  const products = total.subarray(0, m * m);
  mirrorLowerTriangle(products, m);
  return { products, sums: total.slice(m * m) };
}
