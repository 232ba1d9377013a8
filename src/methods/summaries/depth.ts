import type { Tensor2D } from "@tensorflow/tfjs-core";
import { affine } from "../../../kernels/map/affine/index.js";
import { COEFFICIENTS } from "../../../kernels/map/elementwise/formulas.js";
import { elementwise } from "../../../kernels/map/elementwise/index.js";
import { ranks } from "../../../kernels/order/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { spatialSigns } from "../../../kernels/reduce/spatial-signs/index.js";
import { quietly, within } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { upload } from "../../../kernels/runtime/transfer.js";
import { runJob, type Job, type RunOptions } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import { columnCounts, forEachColumnBlock } from "../../curves/columns.js";
import { expectCurves, type Curves } from "../../curves/curves.js";
import { inOwnFrame } from "../../curves/frame.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { rowsWithPoints } from "../../curves/mask.js";
import { noteMissing } from "../../curves/note-missing.js";
import { DEPTH_METHODS, type DepthMethod } from "./depth-methods.js";
import { depthIn, learnDepthReference } from "./depth-reference.js";
import { SORT_BYTES, sortKeys } from "./quantiles.js";
import { gridShares, uploadShares } from "./time-shares.js";

/** Options of `depth`. */
export interface DepthOptions extends RunOptions {
  /** Default `"mbd"`. */
  method?: DepthMethod;
  /** The sample in which depth is measured; both are read on its grid, with gaps bridged. Default: `x` itself. */
  reference?: Curves;
}

/**
 * How central each curve is in its sample; `mhi` tells how high it lies instead. With gaps, a curve is ranked at its
 * own points among the curves observed there, and `fsd` fills gaps first. A curve with nothing to compare gets NaN.
 * After López-Pintado and Romo (2009, 2011), Fraiman and Muniz (2001), and Chakraborty and Chaudhuri (2014).
 */
export async function depth(x: Curves, options?: DepthOptions): Promise<number[]> {
  return runJob("depth", options, ["method", "reference"], async (job, read) => {
    const method = read.choice("method", DEPTH_METHODS) ?? "mbd";
    const reference = read.raw("reference") as Curves | undefined;
    if (reference !== undefined)
      return Array.from(await depthIn(job, await learnDepthReference(job, reference, method), x));
    expectCurves(job.caller, "x", x);
    const depths = Array.from(await depthOf(job, x, method, 1));
    noteMissing(job, x, "The depth", depths, "it shares no point with another curve. Interpolate onto a common grid.");
    return depths;
  });
}

/** Takes `share` of the progress bar. */
export async function depthOf(job: Job, x: Curves, method: DepthMethod, share: number): Promise<Float64Array> {
  const rows = rowsWithPoints(x.mask, x.length);
  if (rows.length === 0) throw new TensorFdaError("MISSING_VALUES", job.caller, "no curve has a value");
  if (method === "fsd") return spatialDepth(job, x, rows, share);
  const counts = await columnCounts(job, x);
  // Being the only value at a point says nothing about a curve's place, unless it is the only curve.
  const fewest = method === "mbd" ? 2 : Math.min(2, rows.length);
  if (counts.every((count) => count < fewest)) {
    const advice = rows.length > 1 ? "interpolate them onto a common grid first" : "x holds only one that has a value";
    throw new TensorFdaError("INVALID_INPUT", job.caller, `${method} needs two curves that share a point; ${advice}`);
  }
  const [sums, weights] = [new Float64Array(x.length), new Float64Array(x.length)];
  await forEachColumnBlock(job, x, { share, bytesPerValue: SORT_BYTES }, async (block, range) => {
    const own = Float32Array.from(counts.subarray(range.from, range.to), (count) => (count < fewest ? 0 : count));
    const keys = await sortKeys(job, await tieRoundedPoints(job, block), "columns");
    const rank = await ranks(job, { ...keys, ties: method === "mbd" ? "average" : "highest" });
    let shares = await uploadShares(job, x.points, x.mask, range);
    if (own.includes(0)) shares = await affine(quietly(job), { x: shares, columnScale: own.map(Math.sign) });
    const divisors = own.map((count) => count || 2);
    const { weight, mean } = await RANK_SCORES[method](job, rank, divisors, shares);
    weight.forEach((added, i) => {
      sums[i] += added * mean(i);
      weights[i] += added;
    });
  });
  return sums.map((sum, i) => sum / weights[i]);
}

/** Each curve's total weight, and its weighted mean score for the rank `r` among `count` values at each point. */
type RankScore = (
  job: Job,
  rank: Tensor2D,
  counts: Float32Array,
  weights: Tensor2D,
) => Promise<{ weight: Float64Array; mean(row: number): number }>;

const RANK_SCORES: Record<Exclude<DepthMethod, "fsd">, RankScore> = {
  /** `(count - r)(r - 1) + count - 1` is its value at the middle rank, less the squared distance from that rank. */
  async mbd(job, rank, counts, weights) {
    const columnShift = counts.map((count) => -(count + 1) / 2);
    const columnScale = counts.map((count) => 2 / Math.sqrt(count * (count - 1)));
    const x = await affine(quietly(job), { x: rank, columnShift, columnScale });
    const middle = counts.map((count) => 3 / count);
    const y = upload(job, middle, [1, counts.length]);
    const { weight, meanX, meanY, xx } = await moments(quietly(job), { x, y, weights, axis: "rows" });
    return { weight, mean: (i) => (weight[i] > 0 ? 1 + meanY[i] - xx[i] / weight[i] - meanX[i] ** 2 : 0) };
  },
  async mhi(job, rank, counts, weights) {
    const x = await affine(quietly(job), { x: rank, columnScale: counts.map((count) => 1 / count) });
    const { weight, meanX } = await moments(quietly(job), { x, weights, axis: "rows" });
    return { weight, mean: (i) => Math.min(1, meanX[i]) };
  },
  /** `2 min(p, 1 - p)` is `1 - |2 p - 1|`. */
  async fm(job, rank, counts, weights) {
    const [columnShift, columnScale] = [counts.map((count) => -count / 2), counts.map((count) => 2 / count)];
    const u = await affine(quietly(job), { x: rank, columnShift, columnScale });
    const coefficients = new Float32Array(rank.shape[0] * COEFFICIENTS).map((_, at) => Number(at % COEFFICIENTS === 1));
    const x = await elementwise(quietly(job), { formula: "fold", u, v: u, coefficients });
    const { weight, meanX } = await moments(quietly(job), { x, weights, axis: "rows" });
    return { weight, mean: (i) => Math.max(0, 1 - meanX[i]) };
  },
};

/** Gives all curves one value at each point where they differ by rounding alone, so that rounding ranks no curve. */
async function tieRoundedPoints(job: Job, x: Curves): Promise<Curves> {
  if (!x.isExact) return x;
  const { low, high } = await job.scope(async () => moments(quietly(job), { x: await x.matrix(job), axis: "columns" }));
  const tied = [...low.keys()].filter(
    (j) => low[j] < high[j] && high[j] - low[j] <= roundingError(low[j], x.precision),
  );
  if (tied.length === 0) return x;
  const values = (await x.dense(job, "float64")).slice();
  for (const j of tied)
    for (let at = j; at < values.length; at += low.length) if (!Number.isNaN(values[at])) values[at] = low[j];
  return job.own(x.withHostValues(job.caller, values));
}

/** `rows` are those of the curves that have a point. */
async function spatialDepth(job: Job, x: Curves, rows: Int32Array, share: number): Promise<Float64Array> {
  const result = new Float64Array(x.length).fill(NaN);
  let sample = rows.length < x.length ? job.own(x.take(rows)) : x;
  job.stage(0.05 * share);
  if (sample.hasGaps) sample = await interpolateOnto(job, sample, x.points, "fillExtend");
  job.stage(0.95 * share);
  const m = x.points.length;
  const roots = gridShares(x.points).map(Math.sqrt);
  const { values } = await inOwnFrame(job, await tieRoundedPoints(job, sample), roots);
  const signs = await spatialSigns(within(job, 0, 0.99), { x: values });
  const { meanX, xx } = await moments(quietly(job), { x: signs, axis: "rows" });
  rows.forEach((row, i) => (result[row] = 1 - Math.sqrt(xx[i] + m * meanX[i] ** 2) / rows.length));
  return result;
}
