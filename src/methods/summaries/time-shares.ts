import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly } from "../../../kernels/runtime/context.js";
import { upload, uploadRows } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import type { ColumnRange } from "../../curves/columns.js";
import { trapezoidWeights } from "../../curves/grid.js";
import type { Mask } from "../../curves/mask.js";

/** Trapezoid weights that sum to 1. A lone point has all the weight. */
export function gridShares(points: Float64Array): Float64Array {
  const span = points[points.length - 1] - points[0];
  return trapezoidWeights(points).map((weight) => (span > 0 ? weight / span : 1));
}

/**
 * The `gridShares` of each curve's own points, on a range of columns: `[n, columns]`, or one row for all curves if
 * there is no gap. Spacings are taken in float64, so a short curve on a long grid keeps its digits.
 */
export async function uploadShares(
  job: Job,
  points: Float64Array,
  mask: Mask | null,
  { from, to }: ColumnRange = { from: 0, to: points.length },
): Promise<Tensor2D> {
  const [m, width] = [points.length, to - from];
  if (!mask) return upload(job, Float32Array.from(gridShares(points).subarray(from, to)), [1, width]);
  const { observed, first, last } = mask;
  return uploadRows(quietly(job), [first.length, width], (target, firstRow, lastRow) => {
    target.fill(0, firstRow * width, lastRow * width);
    for (let i = firstRow; i < lastRow; i++) {
      const [row, start, end] = [i * m, Math.max(from, first[i]), Math.min(to - 1, last[i])];
      const span = points[last[i]] - points[first[i]];
      let before = start > first[i] && start <= end ? observed.lastIndexOf(1, row + start - 1) - row : start;
      for (let j = start; j <= end; j++) {
        if (!observed[row + j]) continue;
        let after = Math.min(j + 1, last[i]);
        while (!observed[row + after]) after++;
        target[i * width + j - from] = span > 0 ? (points[after] - points[before]) / (2 * span) : 1;
        before = j;
      }
    }
  });
}
