import type { DeviceArray } from "../../runtime/gpu/device.js";
import type { Gpu } from "../../runtime/gpu/gpu.js";
import type { Operand } from "../../product/tiles/operands.js";
import { type BestLists, BLOCK_ARRAYS, type Pairs } from "../gpu.js";

/** Distances in each of the first sorted lists. */
const RUN = 16;

/** An entry is the bits of a distance, which order as the distances do, infinity included, and then its row. */
const ENTRIES = /* glsl */ `
const ivec2 NONE = ivec2(0x7fffffff);
bool isBefore(ivec2 first, ivec2 second) {
  return first.x < second.x || (first.x == second.x && first.y < second.y);
}`;

/** Each fragment finds the entry of one rank in a run. */
const SORT_RUNS = /* glsl */ `${ENTRIES}
void run(int query, int column) {
  int first = ${RUN} * (column / u.size);
  ivec2 entries[${RUN}];
  for (int j = 0; j < ${RUN}; j++) {
    float value = distances(query * u.bCount + min(first + j, u.bCount - 1));
    entries[j] = first + j < u.bCount ? ivec2(value < 0.0 ? 0 : floatBitsToInt(value) & 0x7fffffff, u.bFrom + first + j) : NONE;
  }
  ivec2 found = ivec2(-1);
  for (int rank = column % u.size; rank >= 0; rank--) {
    ivec2 next = NONE;
    for (int j = 0; j < ${RUN}; j++) {
      if (isBefore(found, entries[j]) && isBefore(entries[j], next)) next = entries[j];
    }
    found = next;
  }
  sorted = found;
}`;

/** Each fragment finds the entry of one rank in two sorted lists, by bisecting how many come from the left one. */
const MERGE = /* glsl */ `${ENTRIES}
void run(int query, int column) {
  int list = 2 * (column / u.size);
  int rank = column % u.size;
  int leftStart = (query * u.lists + list) * u.leftSize;
  int rightStart = (query * u.lists + list + u.rightShift) * u.rightSize;
  int rightSize = list + u.rightShift < u.lists ? u.rightSize : 0;
  int low = max(0, rank - rightSize);
  int high = min(rank, u.leftSize);
  while (low < high) {
    int middle = (low + high) >> 1;
    if (isBefore(right(rightStart + rank - middle - 1), left(leftStart + middle))) high = middle;
    else low = middle + 1;
  }
  ivec2 fromLeft = low < u.leftSize ? left(leftStart + low) : NONE;
  ivec2 fromRight = rank - low < rightSize ? right(rightStart + rank - low) : NONE;
  sorted = isBefore(fromRight, fromLeft) ? fromRight : fromLeft;
}`;

/** `[queries, lists, size]` entries, each list nearest first. */
interface Sorted {
  entries: DeviceArray;
  queries: number;
  lists: number;
  size: number;
}

async function sortRuns(gpu: Gpu, distances: DeviceArray, b: Operand, k: number): Promise<Sorted> {
  const [queries, lists, size] = [distances.length / b.count, Math.ceil(b.count / RUN), Math.min(RUN, k)];
  const sorted = await gpu.create("ivec2", queries * lists * size);
  await gpu.launch({
    source: SORT_RUNS,
    rows: queries,
    columns: lists * size,
    cost: 4 * RUN * (2 + size),
    inputs: { distances },
    outputs: { sorted },
    integers: { size, bCount: b.count, bFrom: b.from },
  });
  distances.dispose();
  return { entries: sorted, queries, lists, size };
}

/** Merges the single lists of two sets, or the neighbouring lists of one set, and keeps the `k` best of each. */
async function merge(gpu: Gpu, k: number, left: Sorted, right = left): Promise<Sorted> {
  const [lists, size] = [Math.ceil(left.lists / 2), Math.min(k, left.size + right.size)];
  const sorted = await gpu.create("ivec2", left.queries * lists * size);
  await gpu.launch({
    source: MERGE,
    rows: left.queries,
    columns: lists * size,
    cost: 20 * Math.log2(4 * size),
    inputs: { left: left.entries, right: right.entries },
    outputs: { sorted },
    integers: {
      size,
      lists: left.lists,
      leftSize: left.size,
      rightSize: right.size,
      rightShift: right === left ? 1 : 0,
    },
  });
  left.entries.dispose();
  right.entries.dispose();
  return { entries: sorted, queries: left.queries, lists, size };
}

/** A fragment cannot update a list in place, so each block of distances is reduced by rounds of merging. */
export function mergedLists(gpu: Gpu, a: Operand, pairs: Pairs, k: number): BestLists {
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
