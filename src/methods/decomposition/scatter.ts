import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { gram } from "../../../kernels/product/gram/index.js";
import type { Job } from "../../core/job.js";
import { type CurveSource, forEachBatch } from "../../curves/batches.js";
import type { CurveLayout, Curves } from "../../curves/curves.js";
import { chooseFrame } from "../../curves/frame.js";
import type { Precision } from "../../curves/views/dense.js";
import { joinLayouts } from "../../curves/join-layouts.js";
import { BYTES, type Framed, inFrame } from "./precision.js";

/** All that FPCA needs of a sample without gaps, in the user's units. */
export interface Scatter {
  layout: CurveLayout;
  count: number;
  mean: Float64Array;
  /** `[m, m]`: the sum of the centred curves' outer products. */
  products: Float64Array;
}

/** A matrix this small is held whatever the budget. */
const SMALL_SIZE = 1024;

/** Whether a square float64 matrix and the one that it is summed from fit in the budget. */
export function affordsSquare(job: Job, size: number): boolean {
  return size <= SMALL_SIZE || 16 * size * size <= job.memoryBudget;
}

export async function scatterOfFramed(job: Job, x: Curves, { values, frame }: Framed): Promise<Scatter> {
  const { products, sums } = await gram(job, { x: values });
  const m = sums.length;
  const units = frame.scale ** 2;
  await inBlocks(quietly(job), m, m, (from, to) => {
    for (let j = from; j < to; j++) {
      const shift = sums[j] / x.length;
      for (let k = 0; k < m; k++) products[j * m + k] = (products[j * m + k] - shift * sums[k]) * units;
    }
  });
  const mean = frame.center.map((center, j) => center + (frame.scale * sums[j]) / x.length);
  return { layout: { ...x.layout, ids: null }, count: x.length, mean, products };
}

/** Adds `part` into `sum`, about their joint mean (Chan, Golub and LeVeque, 1983). */
export async function addScatter(job: Job, sum: Scatter, part: Scatter, partName: string): Promise<Scatter> {
  const layout = joinLayouts(job.caller, sum.layout, part.layout, partName);
  const { mean, products } = sum;
  const m = mean.length;
  const count = sum.count + part.count;
  const apart = part.mean.map((value, j) => value - mean[j]);
  const weight = (sum.count * part.count) / count;
  await inBlocks(quietly(job), m, m, (from, to) => {
    for (let j = from; j < to; j++) {
      for (let k = 0; k < m; k++) products[j * m + k] += part.products[j * m + k] + weight * apart[j] * apart[k];
      mean[j] += (apart[j] * part.count) / count;
    }
  });
  return { layout, count, mean, products };
}

/** Each batch gets a frame of its own, so a stream may drift in level and in size. Takes `share` of the progress bar. */
export async function scatterOf(
  job: Job,
  source: CurveSource,
  share: number,
  precision: Precision = "float32",
): Promise<Scatter> {
  let sum: Scatter | undefined;
  await forEachBatch(job, source, { share, bytesPerValue: 2 * BYTES[precision] }, async (batch, firstRow) => {
    expectSummable(job, batch, firstRow);
    const part = await scatterOfFramed(job, batch, await inFrame(job, batch, await chooseFrame(job, batch), precision));
    sum = sum ? await addScatter(job, sum, part, `the batch at row ${firstRow}`) : part;
  });
  return sum as Scatter;
}

function expectSummable(job: Job, batch: Curves, firstRow: number): void {
  const m = batch.points.length;
  if (batch.mask) {
    const row = firstRow + batch.mask.counts.findIndex((count) => count < m);
    const advice = 'fill them with interpolate(x, { method: "fillExtend" }), or give fitFpca the whole sample';
    const problem = `the curve in row ${row} has gaps, which streams and partial sums cannot hold; ${advice}`;
    throw new TensorFdaError("MISSING_VALUES", job.caller, problem);
  }
  if (!affordsSquare(job, m)) {
    const problem = `sums over ${m} points take ${formatBytes(16 * m * m)}, more than the memory budget`;
    const advice = "use fewer points, raise memoryBudget, or give fitFpca the whole sample";
    throw new TensorFdaError("TOO_LARGE", job.caller, `${problem}; ${advice}`);
  }
}
