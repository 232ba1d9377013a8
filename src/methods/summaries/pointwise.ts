import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { isList, type OptionReader, readChoice } from "../../core/options.js";
import { type CurveSource, forEachBatch, isStream } from "../../curves/batches.js";
import { inChannels, joinChannels } from "../../curves/channels.js";
import { forEachColumnBlock } from "../../curves/columns.js";
import { type CurveLayout, Curves, expectCurves, type Id } from "../../curves/curves.js";
import { inOwnFrame } from "../../curves/frame.js";
import { joinLayouts } from "../../curves/join-layouts.js";
import { quantilesAlong, SORT_BYTES } from "./quantiles.js";
import { staysFloat64 } from "../../curves/float64.js";

/** The pointwise statistics that a stream can give too. `count` is the number of curves observed at each point. */
export type PointwiseMoment = "mean" | "sd" | "var" | "count";

/** A statistic of the values at each point. */
export type PointwiseStatistic = PointwiseMoment | "median" | "min" | "max";

/** Options of `pointwise`. */
export interface PointwiseOptions<Statistic extends PointwiseStatistic = PointwiseStatistic> extends RunOptions {
  /** Default: `mean`, `sd`, `var` and, except for a stream, `median`. */
  statistics?: readonly Statistic[];
  /** Probabilities in [0, 1]. The result's `quantiles` has one curve for each, with the probability as its id. */
  quantiles?: ArrayLike<number>;
}

const MOMENTS = ["mean", "sd", "var", "count"] as const;
const STATISTICS = [...MOMENTS, "median", "min", "max"] as const;
const PROBABILITIES = { median: 0.5, min: 0, max: 1 };
type OrderStatistic = keyof typeof PROBABILITIES;

const isOrderStatistic = (name: PointwiseStatistic): name is OrderStatistic => name in PROBABILITIES;

/**
 * Statistics at each point, over the curves observed there: one single curve a statistic, held on the host. A point
 * with no value, or for `sd` and `var` with just one, is a gap.
 *
 * @example
 * ```ts
 * const { mean, quantiles } = await pointwise(x, { statistics: ["mean"], quantiles: [0.1, 0.9] });
 * ```
 */
export function pointwise<Statistic extends PointwiseStatistic = "mean" | "sd" | "var" | "median">(
  x: Curves,
  options: PointwiseOptions<Statistic> & { quantiles: ArrayLike<number> },
): Promise<Record<Statistic | "quantiles", Curves>>;
/** Statistics at each point, over the curves observed there: one single curve a statistic. */
export function pointwise<Statistic extends PointwiseStatistic = "mean" | "sd" | "var" | "median">(
  x: Curves,
  options?: PointwiseOptions<Statistic>,
): Promise<Record<Statistic, Curves>>;
/** Moments at each point of a stream of batches on one grid, in one pass and in bounded memory. */
export function pointwise<Statistic extends PointwiseMoment = "mean" | "sd" | "var">(
  x: CurveSource,
  options?: Omit<PointwiseOptions<Statistic>, "quantiles">,
): Promise<Record<Statistic, Curves>>;
export async function pointwise(x: CurveSource, options?: PointwiseOptions): Promise<Record<string, Curves>> {
  return runJob("pointwise", options, ["statistics", "quantiles"], async (job, read) => {
    if (x instanceof Curves && x.channelNames.length > 0) return byChannel(job, x, options);
    const { statistics, quantiles } = readRequest(read, isStream(x));
    if (!isStream(x)) expectCurves(job.caller, "x", x);
    const ordered = statistics.filter(isOrderStatistic);
    const probabilities = [...quantiles, ...ordered.map((name) => PROBABILITIES[name])];
    const needsMoments = ordered.length < statistics.length;
    const sortShare = probabilities.length === 0 ? 0 : needsMoments ? 0.8 : 1;
    const sums = needsMoments ? await columnMoments(job, x, 1 - sortShare) : undefined;
    const rows = sortShare > 0 ? await columnQuantiles(job, x as Curves, probabilities, sortShare) : new Float64Array();
    const layout = sums?.layout ?? (x as Curves).layout;
    const m = layout.points.length;
    const toCurves = (values: Float64Array, ids: Id[]): Curves =>
      Curves.fromHost(job.caller, values, { ...layout, ids });
    const result: Record<string, Curves> = {};
    for (const name of statistics) {
      const row = isOrderStatistic(name) ? quantiles.length + ordered.indexOf(name) : -1;
      const values = sums && !isOrderStatistic(name) ? momentOf(sums, name) : rows.slice(row * m, (row + 1) * m);
      result[name] = toCurves(values, [name]);
    }
    if (quantiles.length > 0) result.quantiles = toCurves(rows.slice(0, quantiles.length * m), quantiles);
    return result;
  });
}

async function byChannel(job: Job, x: Curves, options?: PointwiseOptions): Promise<Record<string, Curves>> {
  const found: Record<string, Curves>[] = await inChannels(job, x, (channel) =>
    pointwise(channel, { ...options, ...job.nested() }),
  );
  const join = (statistic: string): Curves =>
    joinChannels(
      job.caller,
      x.channelNames.map((name, c) => [name, job.own(found[c][statistic])]),
    );
  return Object.fromEntries(Object.keys(found[0]).map((statistic) => [statistic, join(statistic)]));
}

function readRequest(
  read: OptionReader<"statistics" | "quantiles">,
  streaming: boolean,
): { statistics: PointwiseStatistic[]; quantiles: number[] } {
  const isProbability = (value: unknown): boolean => typeof value === "number" && value >= 0 && value <= 1;
  const areProbabilities = (list: unknown): boolean =>
    isList(list) && list.length > 0 && Array.from(list).every(isProbability);
  const given = read.check<ArrayLike<number>>("quantiles", "a list of probabilities from 0 to 1", areProbabilities);
  const names = read.check<unknown[]>(
    "statistics",
    `a list of names, such as ["mean"]`,
    (list) => Array.isArray(list) && (list.length > 0 || given !== undefined),
  );
  const statistics = Array.from(names ?? ["mean", "sd", "var", ...(streaming ? [] : ["median"])], (name) =>
    readChoice(read.caller, "statistic", name, STATISTICS),
  );
  const needsAll = given ? "quantiles" : statistics.find(isOrderStatistic);
  if (streaming && needsAll) {
    const problem = `a stream gives only ${MOMENTS.join(", ")}; for ${needsAll}, join its batches with concat`;
    throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
  }
  return { statistics, quantiles: Array.from(given ?? []) };
}

interface ColumnMoments {
  layout: CurveLayout;
  count: Float64Array;
  mean: Float64Array;
  /** Sums of squared deviations from the mean. */
  squares: Float64Array;
}

/** Merges batches as in Chan, Golub and LeVeque (1983). Each has its own frame, so a drifting level costs no digits. */
async function columnMoments(job: Job, x: CurveSource, share: number): Promise<ColumnMoments> {
  let total: ColumnMoments | undefined;
  await forEachBatch(job, x, { share }, async (batch, firstRow) => {
    const zeros = (): Float64Array => new Float64Array(batch.points.length);
    total ??= { layout: batch.layout, count: zeros(), mean: zeros(), squares: zeros() };
    total.layout = joinLayouts(job.caller, total.layout, batch.layout, `the batch at row ${firstRow}`);
    const frame = staysFloat64(job, batch) ? undefined : await inOwnFrame(job, batch);
    const { center, scale } = frame ?? { center: zeros(), scale: 1 };
    const x = frame?.values ?? (await batch.matrix(job));
    const part = await moments(job, { x, weights: frame?.mask, axis: "columns" });
    const { count, mean, squares } = total;
    part.weight.forEach((added, j) => {
      if (added === 0) return;
      const step = center[j] - mean[j] + scale * part.meanX[j];
      const portion = added / (count[j] + added);
      squares[j] += part.xx[j] * scale * scale + count[j] * portion * step * step;
      mean[j] += portion * step;
      count[j] += added;
    });
  });
  return total as ColumnMoments;
}

function momentOf({ count, mean, squares }: ColumnMoments, name: PointwiseMoment): Float64Array {
  if (name === "count") return count;
  if (name === "mean") return mean.map((value, j) => (count[j] > 0 ? value : NaN));
  const variance = squares.map((sum, j) => (count[j] > 1 ? sum / (count[j] - 1) : NaN));
  return name === "sd" ? variance.map(Math.sqrt) : variance;
}

/** `[probabilities, points]` */
async function columnQuantiles(job: Job, x: Curves, probabilities: number[], share: number): Promise<Float64Array> {
  expectCurves(job.caller, "x", x);
  const m = x.points.length;
  const rows = new Float64Array(probabilities.length * m);
  await forEachColumnBlock(job, x, { share, bytesPerValue: SORT_BYTES }, async (block, { from }) => {
    const parts = await quantilesAlong(job, block, "columns", probabilities);
    parts.forEach((part, k) => rows.set(part, k * m + from));
  });
  return rows;
}
