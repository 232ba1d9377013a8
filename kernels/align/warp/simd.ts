import type { Tensor2D } from "@tensorflow/tfjs-core";
import { type KernelContext, quietly } from "../../runtime/context.js";
import { bandWidth, elasticSteps, pairCost } from "./recurrences.js";
import { type Nearest, TopK } from "../../pairs/top-k.js";
import type { WarpInput, WarpNearestInput } from "./contract.js";
import { inQueryBatches, threadLists } from "../../pairs/best-lists/simd.js";
import { envelopes, searchDtw } from "../../generated/warp-search.js";
import { warpGroups } from "../../generated/warp.js";
import type { Block } from "../../runtime/wasm/heap.js";
import { toTensor } from "../../runtime/transfer.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate } from "../../runtime/wasm/tensors.js";

const KINDS = ["dtw", "path", "elastic"];
const GROUP = 16;
/** The most work in one item, so that the calling thread soon gets back to the event loop. */
const ITEM_WORK = 2 ** 24;

/** Alignment, 16 results, a group of sequences, and the rows of the recurrence that needs the most. */
function workBytes(length: number): number {
  return 64 * (3 + 5 * length);
}

/** Groups of up to `most` rows of one length, each padded to 16 entries. */
function groupByLength(n: number, most: number, lengths?: Int32Array): { groups: Int32Array; sizes: Int32Array } {
  const order = Int32Array.from({ length: n }, (_, row) => row);
  if (lengths) order.sort((a, b) => lengths[a] - lengths[b]);
  const groups: number[] = [];
  const sizes: number[] = [];
  for (let first = 0; first < n;) {
    let size = 1;
    while (size < most && first + size < n && lengths?.[order[first + size]] === lengths?.[order[first]]) size++;
    for (let lane = 0; lane < GROUP; lane++) groups.push(order[first + Math.min(lane, size - 1)]);
    sizes.push(size);
    first += size;
  }
  return { groups: Int32Array.from(groups), sizes: Int32Array.from(sizes) };
}

/** The layout that elastic.as.ts reads. */
function stepTable(length: number): Int32Array {
  const bits = (value: number): number => new Int32Array(Float32Array.of(value).buffer)[0];
  const words = elasticSteps(length).flatMap(({ across, along, roughness, nodes }) => [
    ...[across, along, bits(roughness), nodes.length],
    ...nodes.flatMap(({ xAt, yAt, x0, x1, y0, y1 }) => [xAt, yAt, ...[x0, x1, y0, y1].map(bits)]),
  ]);
  return Int32Array.from([...words, 0]);
}

/** Warps some rows of `x` against all of `y`, into a matrix or into the best lists. */
async function warpRows(
  context: KernelContext,
  { x, y, xLengths, yLengths, recurrence }: WarpInput,
  { firstRow, nx, out, best }: { firstRow: number; nx: number; out?: Block; best?: TopK },
): Promise<void> {
  const [[, mx], [ny, my]] = [x.shape, y.shape];
  const lanes = recurrence.kind === "dtw" ? GROUP : 4;
  const { groups, sizes } = groupByLength(ny, lanes, yLengths);
  const rowCost = lanes * pairCost(recurrence, mx, my);
  const blockRows = Math.max(1, Math.min(nx, Math.floor(ITEM_WORK / rowCost)));
  const workload = {
    items: sizes.length * Math.ceil(nx / blockRows),
    cost: blockRows * rowCost,
    ...(best ? threadLists(nx, best, (list) => firstRow + list, workBytes(my)) : { scratchBytes: workBytes(my) }),
  };
  const settings = { window: 1, lambda: 0, amplitudeWeight: 0, phaseWeight: 0, ...recurrence };
  await runSimd(context, warpGroups, workload, {
    ...{ x, y, xLengths, yLengths, groups, sizes, out, firstRow, nx, ny, mx, my, blockRows, ...settings },
    k: best?.k ?? 0,
    kind: KINDS.indexOf(recurrence.kind),
    steps: recurrence.kind === "elastic" ? stepTable(my) : null,
  });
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
      ...threadLists(nx, best, (list) => firstRow + list, workBytes(m)),
    };
    await runSimd(part, searchDtw, workload, { x, y, limits, firstRow, nx, ny, m, blockRows, k, band });
    limits.dispose();
  });
  const { rows, distances: squares } = best.finish();
  return { rows, distances: squares.map(Math.sqrt) };
}
