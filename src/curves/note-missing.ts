import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";

/** Notes a NaN among results that have one number a curve. `reason` gives the cause and the way out. */
export function noteMissing(job: Job, x: Curves, what: string, values: readonly number[], reason: string): void {
  if (!values.includes(NaN)) return;
  job.note(`${what} is NaN for some curves, first for ${x.nameOf(values.findIndex(Number.isNaN))}: ${reason}`);
}

/** Passes `result` on, with a note if it has no value for a curve that has some in `x`. */
export function noteEmptied(job: Job, x: Curves, result: Curves, reason: string): Curves {
  const row = result.counts?.findIndex((count, i) => count === 0 && x.counts?.[i] !== 0) ?? -1;
  if (row >= 0) job.note(`Some curves are left without any value, first ${x.nameOf(row)}: ${reason}`);
  return result;
}
