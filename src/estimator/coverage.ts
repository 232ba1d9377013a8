import type { Job } from "../core/job.js";
import type { Curves } from "../curves/curves.js";
import { formatRange } from "../curves/print.js";

/** Grids that share less of either's range than this are more likely a mistake than a difference in sampling. */
const LEAST_OVERLAP = 0.9;
/** A curve with less than this share of the training grid's range, or of its points, says little of the rest. */
const LEAST_SHARE = 0.1;

/**
 * Notes new curves that show a model only a part of what it was fitted on. Where the training curves had gaps, short
 * curves are no surprise.
 */
export function noteCoverage(job: Job, x: Curves, grid: ArrayLike<number>, trainedWithGaps = false): void {
  if (x.channelNames.length > 0) return;
  const { points, gridType } = x;
  const mask = x.isOnlyRagged ? null : x.mask;
  const [left, right, first, last] = [grid[0], grid[grid.length - 1], points[0], points[points.length - 1]];
  if (left === right) return;
  const overlap = (from: number, to: number): number => Math.min(to, right) - Math.max(from, left);
  const fitted = `the model was fitted on ${grid.length} points in ${formatRange([left, right], gridType)}`;
  const shared = overlap(first, last) / Math.max(right - left, last - first);
  if (trainedWithGaps ? shared < LEAST_SHARE : shared < LEAST_OVERLAP || points.length < LEAST_SHARE * grid.length) {
    const given = `${points.length} ${points.length === 1 ? "point" : "points"} in ${formatRange([first, last], gridType)}`;
    job.note(
      `The new curves have ${given}, but ${fitted}, so its results may mislead. Give whole curves in the units of the training grid, or fit the model on the part that you have.`,
    );
    return;
  }
  if (!mask || trainedWithGaps) return;
  const row = mask.counts.findIndex(
    (count, i) => count > 0 && overlap(points[mask.first[i]], points[mask.last[i]]) < LEAST_SHARE * (right - left),
  );
  if (row < 0) return;
  job.note(
    `Some curves have values on less than a tenth of the range, but ${fitted}, so their results may mislead. Give whole curves, or fit the model on the part that you have.`,
  );
}
