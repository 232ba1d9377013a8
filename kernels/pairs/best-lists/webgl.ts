import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import type { Panel } from "../../product/tiles/panels.js";
import { type BestLists, BLOCK_ARRAYS, type Pairs } from "../gpu.js";
import { ENTRIES } from "./shader.js";

/** Distances in each of the first sorted lists. */
const RUN = 16;

/** Each fragment finds the entry of one rank in a run. */
const SORT_RUNS = /* wgsl */ `${ENTRIES}
fn run(query: i32, column: i32) {
  let first = ${RUN} * (column / u.size);
  var entries: array<vec2i, ${RUN}>;
  for (var j = 0; j < ${RUN}; j++) {
    let distance = distances[query * u.bCount + min(first + j, u.bCount - 1)];
    entries[j] = select(NONE, entryOf(distance, u.bFrom + first + j), first + j < u.bCount);
  }
  var found = vec2i(-1);
  for (var rank = column % u.size; rank >= 0; rank--) {
    var next = NONE;
    for (var j = 0; j < ${RUN}; j++) {
      if (isBefore(found, entries[j]) && isBefore(entries[j], next)) { next = entries[j]; }
    }
    found = next;
  }
  y[item] = found;
}`;

/** Each fragment finds the entry of one rank in two sorted lists, by bisecting how many come from the left one. */
const MERGE = /* wgsl */ `${ENTRIES}
fn run(query: i32, column: i32) {
  let list = 2 * (column / u.size);
  let rank = column % u.size;
  let leftStart = (query * u.lists + list) * u.leftSize;
  let rightStart = (query * u.lists + list + u.rightShift) * u.rightSize;
  let rightSize = select(0, u.rightSize, list + u.rightShift < u.lists);
  var low = max(0, rank - rightSize);
  var high = min(rank, u.leftSize);
  while (low < high) {
    let middle = (low + high) >> 1;
    if (isBefore(right[rightStart + rank - middle - 1], left[leftStart + middle])) { high = middle; } else { low = middle + 1; }
  }
  let fromLeft = select(NONE, left[leftStart + low], low < u.leftSize);
  let fromRight = select(NONE, right[rightStart + rank - low], rank - low < rightSize);
  y[item] = select(fromLeft, fromRight, isBefore(fromRight, fromLeft));
}`;

/** `[queries, lists, size]` entries, each list nearest first. */
interface Sorted {
  entries: DeviceArray;
  queries: number;
  lists: number;
  size: number;
}

async function sortRuns(gpu: Gpu, distances: DeviceArray, b: Panel, k: number): Promise<Sorted> {
  const [queries, lists, size] = [distances.length / b.count, Math.ceil(b.count / RUN), Math.min(RUN, k)];
  const sorted = await gpu.map("ivec2", {
    source: SORT_RUNS,
    rows: queries,
    columns: lists * size,
    cost: 4 * RUN * (2 + size),
    inputs: { distances },
    integers: { size, bCount: b.count, bFrom: b.from },
  });
  distances.dispose();
  return { entries: sorted, queries, lists, size };
}

/** Merges the single lists of two sets, or the neighbouring lists of one set, and keeps the `k` best of each. */
async function merge(gpu: Gpu, k: number, left: Sorted, right = left): Promise<Sorted> {
  const [lists, size] = [Math.ceil(left.lists / 2), Math.min(k, left.size + right.size)];
  const rightShift = right === left ? 1 : 0;
  const sorted = await gpu.map("ivec2", {
    source: MERGE,
    rows: left.queries,
    columns: lists * size,
    cost: 20 * Math.log2(4 * size),
    inputs: { left: left.entries, right: right.entries },
    integers: { size, lists: left.lists, leftSize: left.size, rightSize: right.size, rightShift },
  });
  left.entries.dispose();
  right.entries.dispose();
  return { entries: sorted, queries: left.queries, lists, size };
}

/** A fragment cannot update a list in place, so each block of distances is reduced by rounds of merging. */
export function mergedLists(gpu: Gpu, a: Panel, pairs: Pairs, k: number): BestLists {
  let best: Sorted | undefined;
  return {
    // An entry is two words, and a round may pad the lists to twice the entries.
    step: RUN * Math.max(1, Math.floor(gpu.share(BLOCK_ARRAYS) / (4 * RUN * a.count))),
    async offer(part, b) {
      let sorted = await sortRuns(part, await pairs.distances(part, a, b), b, k);
      while (sorted.lists > 1) sorted = await merge(part, k, sorted);
      best = best ? await merge(part, k, best, sorted) : sorted;
    },
    finish: async () => (best as Sorted).entries,
  };
}
