import { type KernelContext, within } from "../../runtime/context.js";
import type { TopK } from "../top-k.js";
import { threadCount } from "../../runtime/wasm/pool.js";
import type { Workload } from "../../runtime/wasm/run.js";

export const ENTRY_BYTES = 8;
export const EMPTY_LIST_BYTE = 0xff;

/** Offers the lists of best.as.ts to `best`. `queryOf` gives a list's query, or -1 to pass over it. */
export function mergeLists(bytes: Uint8Array, count: number, best: TopK, queryOf: (list: number) => number): void {
  const words = 2 * count * best.k;
  const rows = new Int32Array(bytes.buffer, bytes.byteOffset, words);
  const distances = new Float32Array(bytes.buffer, bytes.byteOffset, words);
  for (let list = 0; list < count; list++) {
    const query = queryOf(list);
    if (query < 0) continue;
    for (let at = 2 * list * best.k; at < 2 * (list + 1) * best.k; at += 2) {
      if (rows[at] >= 0) best.offer(query, rows[at], distances[at + 1]);
    }
  }
}

/** The scratch of a search in which each thread keeps its own `count` lists, followed by `extraBytes`. */
export function threadLists(
  count: number,
  best: TopK,
  queryOf: (list: number) => number,
  extraBytes: number,
): Pick<Workload, "scratchBytes" | "before" | "after"> {
  const listBytes = ENTRY_BYTES * count * best.k;
  return {
    scratchBytes: listBytes + extraBytes,
    before: (scratch) => scratch.fill(EMPTY_LIST_BYTE, 0, listBytes),
    after: (scratch) => mergeLists(scratch, count, best, queryOf),
  };
}

/** More entries than this would hold the event loop while they are merged. */
const MOST_ENTRIES = 2 ** 17;

/** Visits `count` queries in batches whose lists, and `queryBytes` more for each, fit the memory budget. */
export async function inQueryBatches(
  context: KernelContext,
  { count, k, queryBytes = 0 }: { count: number; k: number; queryBytes?: number },
  visit: (context: KernelContext, first: number, count: number) => Promise<void>,
): Promise<void> {
  const affordable = context.memoryBudget / (ENTRY_BYTES * k * threadCount() + queryBytes);
  const step = Math.max(1, Math.floor(Math.min(affordable, MOST_ENTRIES / k)));
  for (let first = 0; first < count; first += step) {
    const end = Math.min(count, first + step);
    await visit(within(context, first / count, end / count), first, end - first);
  }
}
