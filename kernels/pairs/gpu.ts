import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, quietly } from "../runtime/context.js";
import { type Nearest, TopK } from "./top-k.js";
import { upload } from "../runtime/transfer.js";
import type { DeviceArray } from "../runtime/gpu/device.js";
import type { Gpu } from "../runtime/gpu/gpu.js";
import { type Panel, panelOf, ranges, roundUp, shrinkToFit } from "../product/tiles/panels.js";

/** A distance between each row of `x` and each row of `y`. */
export interface Pairs {
  x: Tensor2D;
  y: Tensor2D;
  /** The `[a.count, b.count]` distances between two blocks of rows. */
  distances(gpu: Gpu, a: Panel, b: Panel): Promise<DeviceArray>;
}

/** The best rows so far for a block of queries, kept on the device. */
export interface BestLists {
  /** The most rows of `y` to offer at once. */
  step: number;
  offer(gpu: Gpu, b: Panel): Promise<void>;
  /** Starts with `[queries, k]` pairs of a distance's bits and a row, in any order within a query. */
  finish(gpu: Gpu): Promise<DeviceArray>;
}

/** Arrays that a block of pairs may need at once: copies of both sides, distances, and two rounds of selection. */
export const BLOCK_ARRAYS = 6;

/** Whether blocks of rows, and `perPair` words for each of their pairs, fit in arrays of `words`. */
function blocksFit({ x, y }: Pairs, words: number, perPair: number): (nx: number, ny: number) => boolean {
  return (nx, ny) =>
    roundUp(nx, 4) * x.shape[1] <= words &&
    roundUp(ny, 4) * y.shape[1] <= words &&
    perPair * nx * roundUp(ny, 16) <= words;
}

/** Reads every distance back, one row of a block at a time. */
async function forEachDistanceRow(
  gpu: Gpu,
  pairs: Pairs,
  visit: (i: number, firstJ: number, distances: Float32Array) => void,
): Promise<void> {
  const [nx, ny] = [pairs.x.shape[0], pairs.y.shape[0]];
  const [xStep, yStep] = shrinkToFit([nx, ny], blocksFit(pairs, gpu.share(BLOCK_ARRAYS), 1));
  for (const rows of ranges(nx, xStep)) {
    const a = await panelOf(gpu, pairs.x, rows);
    const stripe = gpu.part(rows, nx);
    for (const columns of ranges(ny, yStep)) {
      const b = await panelOf(gpu, pairs.y, columns);
      const block = await pairs.distances(stripe.part(columns, ny), a, b);
      const values = await gpu.readFloats(block);
      await inBlocks(quietly(gpu.context), a.count, b.count, (from, to) => {
        for (let i = from; i < to; i++) visit(a.from + i, b.from, values.subarray(i * b.count, (i + 1) * b.count));
      });
      block.dispose();
      b.dispose();
    }
    a.dispose();
  }
}

export async function allPairs(gpu: Gpu, pairs: Pairs): Promise<Tensor2D> {
  const [nx, ny] = [pairs.x.shape[0], pairs.y.shape[0]];
  if (blocksFit(pairs, gpu.capacity, 1)(nx, ny)) {
    const a = await panelOf(gpu, pairs.x, { from: 0, count: nx });
    const b = await panelOf(gpu, pairs.y, { from: 0, count: ny });
    return gpu.toTensor(await pairs.distances(gpu, a, b), [nx, ny]);
  }
  const result = new Float32Array(nx * ny);
  await forEachDistanceRow(gpu, pairs, (i, firstJ, distances) => result.set(distances, i * ny + firstJ));
  return upload(gpu.context, result, [nx, ny]);
}

/** Each block of queries costs a wait. More at once would leave the blocks of `y` too thin to fill a tile. */
const MAX_QUERIES = { webgpu: 2 ** 15, webgl: 2 ** 13 };

/** Passes all of `y` by each block of queries, and reads back only their `k` best. */
export async function nearestPairs(
  gpu: Gpu,
  pairs: Pairs,
  k: number,
  startLists: (gpu: Gpu, a: Panel) => Promise<BestLists>,
): Promise<Nearest> {
  const [[nx, mx], [ny, my]] = [pairs.x.shape, pairs.y.shape];
  const best = new TopK(nx, k);
  const words = gpu.share(BLOCK_ARRAYS);
  if (2 * k > words) {
    // Not even one query's list fits on the device.
    await forEachDistanceRow(gpu, pairs, (i, firstJ, row) =>
      row.forEach((value, j) => best.offer(i, firstJ + j, value)),
    );
    return best.finish();
  }
  const rowsOf = (width: number): number => Math.max(1, 4 * Math.floor(words / width / 4));
  const mostQueries = MAX_QUERIES[gpu.context.family === "webgpu" ? "webgpu" : "webgl"];
  const xStep = Math.min(mostQueries, rowsOf(Math.max(mx, 2 * k, 64)));
  for (const queries of ranges(nx, xStep)) {
    const stripe = gpu.part(queries, nx);
    const a = await panelOf(gpu, pairs.x, queries);
    const lists = await startLists(stripe.within(0, 0), a);
    for (const rows of ranges(ny, Math.min(lists.step, rowsOf(my)))) {
      const b = await panelOf(gpu, pairs.y, rows);
      await lists.offer(stripe.part(rows, ny), b);
      b.dispose();
    }
    const entries = await lists.finish(stripe);
    const bits = await gpu.read(entries, 2 * a.count * k);
    const distances = new Float32Array(bits.buffer);
    await inBlocks(quietly(gpu.context), a.count * k, 20, (from, to) => {
      for (let at = from; at < to; at++) best.offer(a.from + Math.floor(at / k), bits[2 * at + 1], distances[2 * at]);
    });
    entries.dispose();
    a.dispose();
  }
  return best.finish();
}
