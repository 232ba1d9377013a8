import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { show } from "../../core/options.js";
import { roundingError } from "../../core/rounding.js";
import { forEachBatch, mapRegridded } from "../../curves/batches.js";
import { mapChannels, runByChannel } from "../../curves/channels.js";
import { Curves, expectOneChannel, expectSample } from "../../curves/curves.js";
import { fromPoints } from "../../curves/from-points.js";
import { valuesAt } from "../../curves/interpolation/evaluate.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import type { CurveLayout } from "../../curves/layout.js";
import { roundingErrors } from "../../curves/rounding.js";
import { showPoint } from "../../curves/show-point.js";
import { summaryOf } from "../distance/metrics/transforms.js";
import { inverseRows } from "./rows.js";

/**
 * Each curve read through its warp, `x(h(t))`, on the grid of `x` and by its own rule. One warp serves all curves, and
 * all channels of a curve share its warp.
 *
 * @example
 * ```ts
 * const { warps } = await fitRegistration(x);
 * const aligned = await align(x, warps);
 * ```
 */
export async function align(x: Curves, warps: Curves, options?: RunOptions): Promise<Curves> {
  return runJob("align", options, [], async (job) => {
    expectSample(job.caller, "x", x);
    expectOneChannel(job.caller, "warps", warps);
    if (warps.length !== x.length && warps.length !== 1) {
      const problem = `there are ${warps.length} warps for ${x.length} curves; give one a curve, or one for all`;
      throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
    }
    await expectIncreasing(job, warps, "a warp must not decrease", (rise, error) => rise >= -error);
    const alignBatch = async (batch: Curves, firstRow = 0): Promise<Curves> => {
      const own = warps.length === 1 ? warps : job.own(warps.slice(firstRow, firstRow + batch.length));
      return readThrough(job, batch, await warpedPoints(job, batch, own), batch.layout);
    };
    return mapChannels(job, x, (channel) =>
      channel.isOnlyRagged ? mapRegridded(job, channel, alignBatch) : alignBatch(channel),
    );
  });
}

/** `x` at points of each curve's own, or at one row of them for all, as curves on `axis`. The job owns the result. */
export async function readThrough(job: Job, x: Curves, at: Float64Array, axis: Partial<CurveLayout>): Promise<Curves> {
  const values = await valuesAt(job, x, { at, width: (axis.points ?? x.points).length });
  const aligned = job.own(x.withHostValues(job.caller, values, axis));
  if (aligned.hasGaps) job.note("Where a warp leads outside a curve's observed range, the aligned curve has a gap.");
  return aligned;
}

async function warpedPoints(job: Job, x: Curves, warps: Curves): Promise<Float64Array> {
  const at = await valuesAt(job, warps, { at: x.points, width: x.points.length });
  const missing = at.findIndex(Number.isNaN);
  if (missing >= 0) {
    const place = showPoint(x.points[missing % x.points.length], x.gridType);
    const problem = `among the warps, ${warps.nameOf(Math.floor(missing / x.points.length))} has no value at ${place}`;
    throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${problem}; each must span the grid of x`);
  }
  if (warps.precision === "float64") return at;
  // Rounding must not lead a warp past an end.
  const [first, last] = [x.points[0], x.points[x.points.length - 1]];
  const error = endTolerance(warps);
  return at.map((point) => (Math.abs(point - first) <= error ? first : Math.abs(point - last) <= error ? last : point));
}

function endTolerance({ points, precision }: Curves): number {
  const [first, last] = [points[0], points[points.length - 1]];
  return roundingError(Math.max(Math.abs(first), Math.abs(last)), precision) + roundingError(last - first, precision);
}

/**
 * The inverse of increasing curves, linear between their points. If all are warps, which map the ends of the grid
 * onto themselves, it lies on their grid; otherwise each curve's values become its points.
 */
export async function invert(x: Curves, options?: RunOptions): Promise<Curves> {
  return runByChannel("invert", [x, options], [], async (job, _, channel) => {
    await expectIncreasing(job, channel, "only a curve that keeps rising has an inverse", (rise) => rise > 0);
    const { points } = channel;
    const { low, high } = await channel.ranges(job);
    const isAt = (end: number) => (value: number) => Math.abs(value - end) <= endTolerance(channel);
    if (!channel.isOnlyRagged && low.every(isAt(points[0])) && high.every(isAt(points[points.length - 1]))) {
      const filled = await interpolateOnto(job, channel, points, "linear", { keepExact: true });
      if (!filled.hasGaps) return channel.withMatrix(job, await inverseRows(job, await filled.matrix(job), points));
    }
    const packed = await channel.packed(job, "float64");
    const swapped = channel.ids.map((_, row) => packed.curve(row)).map(({ t, y }) => ({ grid: y, values: t }));
    return job.own(fromPoints(swapped, { ids: channel.layout.ids ?? undefined }));
  });
}

async function expectIncreasing(
  job: Job,
  x: Curves,
  rule: string,
  accepts: (rise: number, roundingError: number) => boolean,
): Promise<void> {
  await forEachBatch(job, x, { share: 0.2 }, async (batch, firstRow) => {
    const errors = await roundingErrors(job, batch);
    const rises = await summaryOf(job, batch, { steps: ["pack", "differences", "min"] });
    const row = rises.findIndex((rise, i) => !Number.isNaN(rise) && !accepts(rise, errors[i]));
    if (row < 0) return;
    const { t, y } = (await batch.packed(job, "float64")).curve(row);
    const j = y.findIndex((value, at) => !accepts(y[at + 1] - value, errors[row]));
    const fall = `goes from ${show(y[j])} to ${show(y[j + 1])} after ${showPoint(t[j], x.gridType)}`;
    throw new TensorFdaError("INVALID_INPUT", job.caller, `${x.nameOf(firstRow + row)} ${fall}, but ${rule}`);
  });
}
