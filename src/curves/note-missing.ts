import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";

/** Notes a NaN among results that have one number a curve. `reason` gives the cause and the way out. */
export function noteMissing(job: Job, x: Curves, what: string, values: readonly number[], reason: string): void {
  if (!values.includes(NaN)) return;
  job.note(`${what} is NaN for some curves, first for ${x.nameOf(values.findIndex(Number.isNaN))}: ${reason}`);
}
