import type { Job } from "./job.js";

/** Runs `work` on each item in turn, each as an equal part of the job's current stage. */
export async function inParts<Item, T>(
  job: Job,
  items: readonly Item[],
  work: (item: Item) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (const [index, item] of items.entries()) {
    results.push(await job.part(index / items.length, (index + 1) / items.length, () => work(item)));
    await job.checkpoint((index + 1) / items.length);
  }
  return results;
}
