import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly, within } from "../../../../kernels/runtime/context.js";
import { widthAfter } from "../../../../kernels/rows/transform/contract.js";
import { matmul } from "../../../../kernels/product/matmul/index.js";
import { downloadRows } from "../../../../kernels/runtime/transfer.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import { expectTwoPoints } from "../fitted-metric.js";
import { framedAfter, summaryOf } from "./transforms.js";

/** Of one curve at once: float32 counts these exactly, and they fit a cache. */
const MOST_SIGNS = 2 ** 17;

/** Uploads, for each curve, the signs of its differences at the lags from `lags[0]` to before `lags[1]`, and counts those that are not 0. */
async function uploadSigns(job: Job, x: Curves, lags: number[], untied: Float64Array): Promise<Tensor2D> {
  const columns = Int32Array.from(lags);
  const transform = { steps: ["lagSigns"], columns } as const;
  const counts = await summaryOf(job, x, { steps: ["lagSigns", "sumOfSquares"], columns });
  counts.forEach((count, i) => (untied[i] += count));
  const frame = { center: new Float64Array(widthAfter(transform, x.points.length)), scale: 1 };
  return (await framedAfter(job, x, { transform, frame })).values;
}

/** Podani's (1997) discordance. Its sum of products of signs is a matrix product, taken a few lags at a time. */
export async function podaniMatrix(job: Job, rows: Curves, columns: Curves): Promise<Float64Array> {
  const m = rows.points.length;
  expectTwoPoints(job, "podani", rows);
  const width = columns.length;
  const agreements = new Float64Array(rows.length * width);
  const [rowUntied, columnUntied] = [new Float64Array(rows.length), new Float64Array(width)];
  const signsAtOnce = Math.min(MOST_SIGNS, job.memoryBudget / (4 * (rows.length + width)));
  const step = Math.max(1, Math.floor(signsAtOnce / m));
  for (let lag = 1; lag < m; lag += step) {
    const lags = [lag, Math.min(m, lag + step)];
    await job.scope(async () => {
      const a = await uploadSigns(job, rows, lags, rowUntied);
      const b = await uploadSigns(job, columns, lags, columnUntied);
      const products = await matmul(within(job, lags[0] / m, lags[1] / m), { a, b, transposeB: true });
      await downloadRows(quietly(job), products, (values, from, to) => {
        for (let at = from * width; at < to * width; at++) agreements[at] += values[at];
      });
    });
  }
  const pairs = (m * (m - 1)) / 2;
  // A tie agrees with nothing, so the formula alone would put a curve with ties at a distance from its own copy.
  const ordersAlike = (sum: number, at: number): boolean =>
    sum === rowUntied[Math.floor(at / width)] && sum === columnUntied[at % width];
  return agreements.map((sum, at) => (ordersAlike(sum, at) ? 0 : 1 - sum / pairs));
}
