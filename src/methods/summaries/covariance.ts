import { inBlocks, quietly, within } from "../../../kernels/runtime/context.js";
import { mirrorLowerTriangle } from "../../../kernels/product/gram/contract.js";
import { formatBytes, TensorFdaError } from "../../../kernels/runtime/error.js";
import { gram } from "../../../kernels/product/gram/index.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { download } from "../../../kernels/runtime/transfer.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type CurveSource, forEachBatch } from "../../curves/batches.js";
import { type CurveLayout, type Curves, toRows } from "../../curves/curves.js";
import { inOwnFrame } from "../../curves/frame.js";
import { joinLayouts } from "../../curves/join-layouts.js";

/** `[m, m]` each. Entry `(j, k)` is taken over the curves that have both points; `mean` is that of point `j`. */
interface PairMoments {
  layout: CurveLayout;
  count: Float64Array;
  mean: Float64Array;
  /** Sums of centred products, in the lower triangle. */
  products: Float64Array;
}

/** Few enough curves that float32 sums of them keep six digits, and enough to outweigh merging the sums. */
const BATCH_ROWS = 8192;
/** Beyond this many points the surface and its working copies take gibibytes. */
const MOST_POINTS = 6000;

/**
 * The covariance of the values at each pair of grid points, with divisor `count - 1`, from a sample or a stream of
 * batches on one grid. With gaps, each entry uses the curves that have both points, and is NaN if fewer than two do.
 */
export async function covariance(x: CurveSource, options?: RunOptions): Promise<number[][]> {
  return runJob("covariance", options, [], async (job) => {
    let total: PairMoments | undefined;
    const maxRows = (m: number): number => Math.min(BATCH_ROWS, job.memoryBudget / (8 * m));
    const curveCount = await forEachBatch(job, x, { share: 0.95, maxRows }, async (batch, firstRow) => {
      total ??= emptyPairs(job, batch.layout);
      total.layout = joinLayouts(job.caller, total.layout, batch.layout, `the batch at row ${firstRow}`);
      await addBatch(job, total, batch);
    });
    if (curveCount < 2) throw new TensorFdaError("INVALID_INPUT", job.caller, "needs at least two curves, got one");
    const { layout, count, products } = total as PairMoments;
    const m = layout.points.length;
    await inBlocks(quietly(job), m, m, (from, to) => {
      for (let at = from * m; at < to * m; at++) products[at] = count[at] > 1 ? products[at] / (count[at] - 1) : NaN;
    });
    mirrorLowerTriangle(products, m);
    if (products.includes(NaN)) {
      job.note("The covariance is NaN where fewer than two curves have both points. Fill gaps with interpolate.");
    }
    return toRows(job, products, m);
  });
}

function emptyPairs(job: Job, layout: CurveLayout): PairMoments {
  const m = layout.points.length;
  if (m > MOST_POINTS && 8 * m * m > job.memoryBudget) {
    const problem = `a surface of ${m} by ${m} points takes ${formatBytes(8 * m * m)}`;
    const advice = "interpolate onto a coarser grid, use fitFpca for its leading part, or raise memoryBudget";
    throw new TensorFdaError("TOO_LARGE", job.caller, `${problem}; ${advice}`);
  }
  return { layout, count: new Float64Array(m * m), mean: new Float64Array(m * m), products: new Float64Array(m * m) };
}

/** The update of Chan, Golub and LeVeque (1983), for each pair of points. */
async function addBatch(job: Job, { count, mean, products }: PairMoments, batch: Curves): Promise<void> {
  const m = batch.points.length;
  const { values, mask, center, scale } = await inOwnFrame(job, batch);
  const own = await gram(within(job, 0, mask ? 0.3 : 1), { x: values });
  // For each pair of points (j, k): how many curves have both, and the sum of their values at j.
  const pairs = mask && {
    counts: (await gram(within(job, 0.3, 0.6), { x: mask })).products,
    sums: await download(job, await matmul(within(job, 0.6, 1), { a: values, b: mask, transposeA: true })),
  };
  await inBlocks(quietly(job), m, 16 * m, (from, to) => {
    for (let j = from; j < to; j++) {
      for (let k = 0; k <= j; k++) {
        const [lower, upper] = [j * m + k, k * m + j];
        const added = pairs ? pairs.counts[lower] : batch.length;
        if (added === 0) continue;
        const meanJ = (pairs ? pairs.sums[lower] : own.sums[j]) / added;
        const meanK = (pairs ? pairs.sums[upper] : own.sums[k]) / added;
        const stepJ = center[j] - mean[lower] + scale * meanJ;
        const stepK = center[k] - mean[upper] + scale * meanK;
        const portion = added / (count[lower] + added);
        const centred = own.products[lower] - added * meanJ * meanK;
        products[lower] += (j === k ? Math.max(0, centred) : centred) * scale * scale;
        products[lower] += count[lower] * portion * stepJ * stepK;
        count[lower] += added;
        mean[lower] += portion * stepJ;
        if (k < j) mean[upper] += portion * stepK;
      }
    }
  });
}
