import { inBlocks, quietly } from "../../kernels/runtime/context.js";
import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";

/** The least and the greatest distance between neighbours among the columns that `observed` marks, or among all. */
export function spacingOf(points: Float64Array, observed?: Uint8Array): { least: number; greatest: number } {
  let least = Infinity;
  let greatest = 0;
  for (let j = 0, previous = -1; j < points.length; j++) {
    if (observed && !observed[j]) continue;
    if (previous >= 0) {
      least = Math.min(least, points[j] - points[previous]);
      greatest = Math.max(greatest, points[j] - points[previous]);
    }
    previous = j;
  }
  return { least, greatest };
}

/**
 * Whether float32 would spoil differences that the curves have in float64: some curve has two points closer than
 * `tooClose(its greatest spacing)`.
 */
export async function needsFloat64(job: Job, x: Curves, tooClose: (greatest: number) => number): Promise<boolean> {
  const { points, mask } = x;
  const m = points.length;
  if (x.precision !== "float64") return false;
  const isCrowded = ({ least, greatest }: ReturnType<typeof spacingOf>): boolean => least < tooClose(greatest);
  const shared = spacingOf(points);
  if (!mask) return isCrowded(shared);
  if (!isCrowded({ least: shared.least, greatest: points[m - 1] - points[0] })) return false;
  let found = false;
  await inBlocks(quietly(job), x.length, m, (from, to) => {
    for (let i = from; i < to; i++) found ||= isCrowded(spacingOf(points, mask.observed.subarray(i * m, (i + 1) * m)));
  });
  return found;
}
