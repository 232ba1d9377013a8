import type { Tensor2D } from "@tensorflow/tfjs-core";
import { quietly, within } from "../../../../kernels/runtime/context.js";
import { matmul } from "../../../../kernels/product/matmul/index.js";
import { downloadRows, uploadRows } from "../../../../kernels/runtime/transfer.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import { expectTwoPoints } from "../fitted-metric.js";

/** Up to here, float32 counts exactly. */
const EXACT_COUNT = 2 ** 24;

/** Uploads, for each curve, the signs of its differences at lags `[firstLag, endLag)`, and counts those that are not 0. */
async function uploadSigns(job: Job, x: Curves, [firstLag, endLag]: number[], untied: Float64Array): Promise<Tensor2D> {
  const m = x.points.length;
  const values = await x.dense(job, "float64");
  const width = ((2 * m - firstLag - endLag + 1) * (endLag - firstLag)) / 2;
  return uploadRows(quietly(job), [x.length, width], (target, from, to) => {
    for (let i = from; i < to; i++) {
      let at = i * width;
      let count = 0;
      for (let lag = firstLag; lag < endLag; lag++) {
        for (let j = i * m; j + lag < (i + 1) * m; j++) {
          const [above, below] = [Number(values[j] > values[j + lag]), Number(values[j] < values[j + lag])];
          target[at++] = above - below;
          count += above + below;
        }
      }
      untied[i] += count;
    }
  });
}

/** Podani's (1997) discordance. Its sum of products of signs is a matrix product, taken a few lags at a time. */
export async function podaniMatrix(job: Job, rows: Curves, columns: Curves): Promise<Float64Array> {
  const m = rows.points.length;
  expectTwoPoints(job, "podani", rows);
  const width = columns.length;
  const agreements = new Float64Array(rows.length * width);
  const [rowUntied, columnUntied] = [new Float64Array(rows.length), new Float64Array(width)];
  const signsAtOnce = Math.min(EXACT_COUNT, job.memoryBudget / (4 * (rows.length + width)));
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
