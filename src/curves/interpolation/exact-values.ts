// Interpolation often only repeats a value. Where the host has that value exactly, it is copied and not rounded.
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { holdOf, reachOf } from "../../../kernels/rows/resample/interpolation.js";
import { cellOf, cellsOf } from "../../../kernels/rows/observed/contract.js";
import type { Job } from "../../core/job.js";
import type { Curves, InterpolationName } from "../curves.js";

/** Where to read curves: `width` points for all of them, or that many for each, curve after curve. */
export interface Targets {
  at: Float64Array;
  width: number;
  /** How many of each curve's own points are not padding. A user's function sees only those. */
  lengths?: Int32Array;
}

/** Whether every result is missing or repeats a value, so that nothing is left to compute. */
export function onlyRepeats(x: Curves, at: Float64Array, rule: InterpolationName): boolean {
  const { points, mask } = x;
  return holdOf(rule) !== 0 || (!mask && at.every((point) => points[cellOf(points, point)] === point));
}

/** Overwrites each result that repeats a value of `x`, a sample on the host. The targets must be snapped to its grid. */
export async function writeExactValues(
  job: Job,
  x: Curves,
  { at, width }: Targets,
  rule: InterpolationName,
  result: Float64Array,
): Promise<void> {
  const { points, mask } = x;
  const m = points.length;
  const exact = await x.dense(job, "float64");
  // Grid point `j` is place `2 j + 1`, and the stretch before it is place `2 j`.
  const places = cellsOf(points, at).map((cell, k) => 2 * cell + (points[cell] === at[k] ? 1 : 2));
  const sources = new Int32Array(2 * m + 1);
  if (!mask) findSources(new Uint8Array(m).fill(1), rule, sources);
  await inBlocks(quietly(job), x.length, 4 * (m + width), (from, to) => {
    for (let i = from; i < to; i++) {
      if (mask) findSources(mask.observed.subarray(i * m, (i + 1) * m), rule, sources);
      const start = at.length === width ? 0 : i * width;
      for (let q = 0; q < width; q++) {
        const source = sources[places[start + q]];
        if (source >= 0) result[i * width + q] = exact[i * m + source];
      }
    }
  });
}

/** For each place, the column whose value the rule repeats there; -1 if it repeats none. */
function findSources(observed: Uint8Array, rule: InterpolationName, sources: Int32Array): void {
  const hold = holdOf(rule);
  const { before, after } = reachOf(rule);
  let previous = -1;
  sources.fill(-1);
  for (let j = 0; j < observed.length; j++) {
    if (!observed[j]) continue;
    const held = previous < 0 ? (before && rule !== "spline" ? j : -1) : hold > 0 ? j : hold < 0 ? previous : -1;
    if (held >= 0) for (let place = 2 * previous + 2; place <= 2 * j; place++) sources[place] = held;
    sources[2 * j + 1] = previous = j;
  }
  if (after && rule !== "spline") sources.fill(previous, 2 * previous + 2);
}
