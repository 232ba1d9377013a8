import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly } from "../../runtime/context.js";
import type { PairwiseInput } from "./contract.js";
import { distanceTiles, rowTotals } from "../../generated/tiled-distances.js";
import { VECTOR_BYTES, reduceSimd } from "./reduce.js";
import type { Block } from "../../runtime/wasm/heap.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";
import { TILE_SCRATCH_BYTES, tileCost, tilesAlong } from "../../product/tiles/simd.js";

/** With fewer rows or columns than this, packing tiles costs more than it saves. */
const SMALLEST_TILED_SIDE = 16;

export async function pairwiseSimd(context: KernelContext, input: PairwiseInput): Promise<Tensor2D> {
  const [[nx, m], [ny]] = [input.x.shape, input.y.shape];
  const out = allocate(context, 4 * nx * ny);
  const tiled = input.reduction === "euclidean" || input.reduction === "manhattan";
  if (tiled && Math.min(nx, ny, m) >= SMALLEST_TILED_SIDE) await byTiles(context, input, out);
  else await reduceSimd(context, input, { firstRow: 0, rows: nx, out, scratch: { scratchBytes: VECTOR_BYTES } });
  return toTensor(context, out, [nx, ny]);
}

async function byTiles(context: KernelContext, { x, y, reduction }: PairwiseInput, out: Block): Promise<void> {
  const [[nx, m], [ny]] = [x.shape, y.shape];
  const squared = reduction === "euclidean";
  const totalsOf = async (rows: Tensor2D): Promise<Block> => {
    const [n] = rows.shape;
    const totals = allocate(context, 8 * n);
    await runSimd(quietly(context), rowTotals, { items: n, cost: 8 * m }, { x: rows, out: totals, n, m, squared });
    return totals;
  };
  const symmetric = x === y;
  const xTotals = await totalsOf(x);
  const yTotals = symmetric ? xTotals : await totalsOf(y);
  const items = tilesAlong(nx) * (symmetric ? (tilesAlong(nx) + 1) / 2 : tilesAlong(ny));
  const workload = { items, cost: tileCost(nx, ny, m), scratchBytes: TILE_SCRATCH_BYTES };
  await runSimd(context, distanceTiles, workload, { x, y, xTotals, yTotals, out, nx, ny, m, symmetric, squared });
}
