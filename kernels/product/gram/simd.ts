import { type KernelContext, within } from "../../runtime/context.js";
import { type Gram, type GramInput, mirrorLowerTriangle } from "./contract.js";
import { gramTiles } from "../../generated/gram.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { TILE_SCRATCH_BYTES, tileCost, tilesAlong } from "../tiles/simd.js";

const GROUP_ROWS = 2048;
/** Enough independent items to keep every thread busy. */
const FEWEST_ITEMS = 48;

/** Each group of rows adds into a matrix of its own, so threads never collide and the sum's order is fixed. */
export async function gramSimd(context: KernelContext, { x }: GramInput): Promise<Gram> {
  const [n, m] = x.shape;
  const tiles = (tilesAlong(m) * (tilesAlong(m) + 1)) / 2;
  const size = m * m + m;
  const affordable = Math.floor(context.memoryBudget / (8 * size));
  const groups = Math.max(1, Math.min(Math.ceil(n / GROUP_ROWS), Math.ceil(FEWEST_ITEMS / tiles), affordable));
  const partial = allocate(context, 8 * size * groups);
  partial.float64().fill(0);
  const cost = tileCost(m, m, Math.min(n, GROUP_ROWS));
  const workload = { items: tiles * groups, cost, scratchBytes: TILE_SCRATCH_BYTES };
  for (let firstRow = 0; firstRow < n; firstRow += groups * GROUP_ROWS) {
    const part = within(context, firstRow / n, Math.min(1, (firstRow + groups * GROUP_ROWS) / n));
    await runSimd(part, gramTiles, workload, { x, partial, n, m, firstRow, groupRows: GROUP_ROWS });
  }
  const parts = partial.float64();
  const total = parts.slice(0, size);
  for (let group = 1; group < groups; group++) for (let at = 0; at < size; at++) total[at] += parts[group * size + at];
  partial.dispose();
  const products = total.subarray(0, m * m);
  mirrorLowerTriangle(products, m);
  return { products, sums: total.slice(m * m) };
}
