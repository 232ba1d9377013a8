import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly } from "../../runtime/context.js";
import { elasticListed, elasticRows } from "./elastic-simd.js";
import { bandTable, bandWidth, pairCost, PATH_TOLERANCE } from "./recurrences.js";
import { type Nearest, TopK } from "../../pairs/top-k.js";
import type { WarpInput, WarpListedInput, WarpNearestInput } from "./contract.js";
import { inQueryBatches, threadLists } from "../../pairs/best-lists/simd.js";
import { envelopes, searchDtw } from "../../generated/warp-search.js";
import { dtwGroups, pathGroups, warpPairs } from "../../generated/warp.js";
import type { Block } from "../../runtime/wasm/heap.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

const GROUP = 16;
/** The most work in one item, so that the calling thread soon gets back to the event loop. */
const ITEM_WORK = 2 ** 24;

/** Alignment, three numbers a lane, a group of sequences, and two rows of the recurrence or of bounds. */
function workBytes(length: number): number {
  return 64 * (6 + 3 * length);
}

/** Warps some rows of `x` against all of `y`, into a matrix or into the best lists. */
async function warpRows(
  context: KernelContext,
  { x, y, xLengths, yLengths, recurrence }: WarpInput,
  { firstRow, nx, out, best }: { firstRow: number; nx: number; out?: Block; best?: TopK },
): Promise<void> {
  if (recurrence.kind === "elastic") return elasticRows(context, { x, y, recurrence }, { firstRow, nx, out, best });
  const [[, mx], [ny, my]] = [x.shape, y.shape];
  // A group costs what its longest sequence does.
  const order = new Int32Array(ny).map((_, row) => row);
  if (yLengths) order.sort((a, b) => yLengths[a] - yLengths[b]);
  const rowCost = GROUP * pairCost(recurrence, mx, my);
  const blockRows = Math.max(1, Math.min(nx, Math.floor(((recurrence.kind === "dtw" ? 4 : 1) * ITEM_WORK) / rowCost)));
  const workload = {
    items: Math.ceil(ny / GROUP) * Math.ceil(nx / blockRows),
    cost: blockRows * rowCost,
    ...(best ? threadLists(nx, best, (list) => firstRow + list, workBytes(my)) : { scratchBytes: workBytes(my) }),
  };
  const shared = { x, y, xLengths, yLengths, order, out, firstRow, nx, ny, mx, my, blockRows, k: best?.k ?? 0 };
  if (recurrence.kind === "path") {
    return runSimd(context, pathGroups, workload, { ...shared, tolerance: PATH_TOLERANCE.float32 });
  }
  const bands = bandTable(recurrence.window, Math.max(mx, my));
  await runSimd(context, dtwGroups, workload, {
    ...shared,
    bands,
    symmetric: x === y && !best && !xLengths && !yLengths,
  });
}

export async function warpListedSimd(context: KernelContext, input: WarpListedInput): Promise<Float64Array> {
  const { x, y, pairs, recurrence } = input;
  if (recurrence.kind === "elastic") return elasticListed(context, { ...input, recurrence });
  const [mx, my, items] = [x.columns, y.columns, pairs.length / 2];
  const out = allocate(context, 8 * items);
  const bands = recurrence.kind === "dtw" ? bandTable(recurrence.window, Math.max(mx, my)) : null;
  const workload = { items, cost: 8 * pairCost(recurrence, mx, my), scratchBytes: workBytes(my) };
  await runSimd(context, warpPairs, workload, { x, y, pairs, bands, out, mx, my, tolerance: PATH_TOLERANCE.float64 });
  return out.detach(Float64Array);
}

export async function warpSimd(context: KernelContext, input: WarpInput): Promise<Tensor2D> {
  const [nx, ny] = [input.x.shape[0], input.y.shape[0]];
  const out = allocate(context, 4 * nx * ny);
  await warpRows(context, input, { firstRow: 0, nx, out });
  return toTensor(context, out, [nx, ny]);
}

export async function warpNearestSimd(context: KernelContext, input: WarpNearestInput): Promise<Nearest> {
  const { x, y, k, recurrence } = input;
  const [[count, m], [ny, my]] = [x.shape, y.shape];
  const best = new TopK(count, k);
  if (recurrence.kind !== "dtw" || input.xLengths || input.yLengths || m !== my) {
    await inQueryBatches(context, { count, k }, (part, firstRow, nx) => warpRows(part, input, { firstRow, nx, best }));
    return best.finish();
  }
  const band = bandWidth(recurrence.window, m, m);
  const cost = pairCost(recurrence, m, m);
  // Bounds rarely fail altogether, so an item may be several times the usual work.
  const blockRows = Math.min(ny, Math.max(GROUP, Math.floor((8 * ITEM_WORK) / cost)));
  await inQueryBatches(context, { count, k, queryBytes: 8 * m }, async (part, firstRow, nx) => {
    const limits = allocate(part, 8 * nx * m);
    await runSimd(quietly(part), envelopes, { items: nx, cost }, { x, out: limits, firstRow, m, band });
    const workload = {
      items: nx * Math.ceil(ny / blockRows),
      cost: (blockRows * cost) / 16,
      ...threadLists(nx, best, (list) => firstRow + list, workBytes(m) + 4 * (blockRows + GROUP)),
    };
    await runSimd(part, searchDtw, workload, { x, y, limits, firstRow, nx, ny, m, blockRows, k, band });
    limits.dispose();
  });
  const { rows, distances: squares } = best.finish();
  return { rows, distances: squares.map(Math.sqrt) };
}
