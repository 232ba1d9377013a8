import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { banded } from "../../../kernels/product/banded/index.js";
import type { ResampleInput } from "../../../kernels/rows/resample/contract.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { reachOf } from "../../../kernels/rows/resample/interpolation.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { cellOf } from "../../../kernels/rows/observed/contract.js";
import { resample, resampleSpline } from "../../../kernels/rows/resample/index.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";
import type { Job } from "../../core/job.js";
import type { Curves, Interpolation, InterpolationFunction, InterpolationName } from "../curves.js";
import { type DeviceCurves, readDeviceCurves } from "../views/dense.js";
import { forEachPadded } from "../views/padded.js";
import { interpolateRow } from "./interpolate-row.js";
import { copyRows, Mask } from "../mask.js";
import { showPoint, showRange } from "../show-point.js";
import { firstOutside, snapToDomain, snapToGrid } from "../snap.js";
import type { AnalyticForm } from "../stores/store.js";
import { needsFloat64 } from "../spacing.js";
import { mapInFloat64, ofBatch, staysFloat64 } from "../float64.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";

/** Where to read curves: `width` points for all of them, or that many for each, curve after curve. */
export interface Targets {
  at: Float64Array;
  width: number;
  /** How many of each curve's own points are not padding. A user's function sees only those. */
  lengths?: Int32Array;
}

/** Values at targets that are still on the device. */
export interface Resampled {
  device: DeviceCurves;
  mask: Mask | null;
}

/** A spline carries the rounding of its closest points into its widest interval, magnified by their ratio. */
const MOST_SPACING_RATIO = 2 ** 10;

/** Whether a named rule reads the curves in float64: on any backend, where float32 would spoil a spline. */
export async function readsInFloat64(job: Job, x: Curves, rule: InterpolationName): Promise<boolean> {
  if (x.ragged || staysFloat64(job, x)) return true;
  return rule === "spline" && needsFloat64(job, x, (greatest) => greatest / MOST_SPACING_RATIO);
}

/** The sample on the device, for a job that reads it there by its own rule more than once. */
export async function uploadedOnce(job: Job, x: Curves): Promise<Curves> {
  const rule = x.interpolation;
  if (!x.isExact || typeof rule === "function" || (await readsInFloat64(job, x, rule))) return x;
  return x.withValues(job, await x.dense(job, "float32"));
}

/** Values at the targets, in the user's units and NaN where missing. A value that is only copied stays exact. */
export async function resampleToHost(
  job: Job,
  x: Curves,
  targets: Targets,
  rule: Interpolation,
): Promise<Float64Array> {
  if (typeof rule === "function") return resampleByFunction(job, x, targets, rule);
  const snapped = { ...targets, at: snapToGrid(x.points, targets.at) };
  if (!x.isExact) return readResampled(job, () => resampleOnDevice(job, x, snapped, rule));
  return job.scope(async () => (await resampleInFloat64(job, x, snapped, rule)).values as Float64Array);
}

/** By a named rule, on the processor. The targets must be snapped to the grid. */
export async function resampleInFloat64(
  job: Job,
  x: Curves,
  { at, width }: Targets,
  rule: InterpolationName,
): Promise<HostMatrix> {
  const run = (input: Omit<ResampleInput<never, HostMatrix>, "rule">): Promise<HostMatrix> =>
    rule === "spline" ? resampleSpline(job, { ...input, rule }) : resample(job, { ...input, rule });
  if (!x.ragged) {
    return mapInFloat64(job, x, width, (rows, batch, firstRow) =>
      run({ ...rows, at: at.length === width ? at : ofBatch(at, batch, firstRow, width), width }),
    );
  }
  const values = largeArray(Float64Array, x.length * width);
  await forEachPadded(
    job,
    x,
    async ({ rows, curves, grid }) => {
      const own = at.length === width ? at : copyRows(at, width, rows);
      const read = (await run({ x: await curves.matrix(job), gaps: null, grid, at: own, width })).peek();
      rows.forEach((row, i) => values.set(read.subarray(i * width, (i + 1) * width), row * width));
    },
    { resultWidth: width },
  );
  return job.own(HostMatrix.over(values, width));
}

/** Reads a result back, and frees its tensors at once. */
export function readResampled(job: Job, resampled: () => Promise<Resampled>): Promise<Float64Array> {
  return job.scope(async () => {
    const { device, mask } = await resampled();
    return readDeviceCurves(job, device, mask);
  });
}

/** By a named rule, on the backend. The targets must be snapped to the grid. */
export async function resampleOnDevice(
  job: Job,
  x: Curves,
  targets: Targets,
  rule: InterpolationName,
): Promise<Resampled> {
  const { rows, ...device } = await x.packed(job, "float32");
  const input = { ...rows, ...targets };
  const shared = !x.mask && targets.at.length === targets.width && x.points.length > 1;
  let values;
  if (rule === "spline") values = await resampleSpline(job, { ...input, rule });
  else if (shared)
    values = await banded(job, { x: device.values, operator: twoPointOperator(x.points, targets.at, rule) });
  else values = await resample(job, { ...input, rule });
  return { device: { ...device, values, mask: null }, mask: await maskAt(job, x, targets, rule) };
}

/** Curves in a basis at shared points, which must lie in the domain. */
export async function resampleBasis(job: Job, x: Curves, at: Float64Array): Promise<Resampled> {
  const analytic = x.analytic as AnalyticForm;
  const outside = firstOutside(x.domain, at);
  if (outside >= 0) {
    const problem = `the point ${showPoint(at[outside], x.gridType)} is outside the domain of the basis, ${showRange(x.domain, x.gridType)}; to extrapolate, name a method such as "fillExtend"`;
    throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
  }
  const device = await analytic.evaluate(job, snapToDomain(x.domain, at));
  return { device: { ...device, mask: null }, mask: await maskAt(job, x, { at, width: at.length }, "fillExtend") };
}

async function resampleByFunction(
  job: Job,
  x: Curves,
  targets: Targets,
  rule: InterpolationFunction,
): Promise<Float64Array> {
  const { at, width, lengths } = targets;
  const m = x.ragged ? 1 : x.points.length;
  const packed = await x.packed(job, "float64");
  const result = new Float64Array(x.length * width);
  await inBlocks(job, x.length, 64 * (m + width), (from, to) => {
    for (let i = from; i < to; i++) {
      const start = at.length === width ? 0 : i * width;
      const points = at.subarray(start, start + (lengths?.[i] ?? width));
      const { t, y } = packed.curve(i);
      result.set(interpolateRow(job.caller, rule, t, y, points, x.nameOf(i)), i * width);
    }
  });
  return result;
}

/** Which targets a named rule gives a value at. That depends only on each curve's first and last point. */
export async function maskAt(
  job: Job,
  x: Curves,
  { at, width }: Targets,
  rule: InterpolationName,
): Promise<Mask | null> {
  const { points, mask } = x;
  const { before, after } = reachOf(rule);
  const reach = (first: number, last: number): [number, number] => [
    before ? -Infinity : points[first],
    after ? Infinity : points[last],
  ];
  const [left, right] = reach(0, points.length - 1);
  if (!mask && at.every((point) => point >= left && point <= right)) return null;
  if (before && after && !mask?.counts.includes(0)) return null;
  const observed = new Uint8Array(x.length * width);
  await inBlocks(quietly(job), x.length, 2 * width, (from, to) => {
    for (let i = from; i < to; i++) {
      if (mask?.counts[i] === 0) continue;
      const [low, high] = mask ? reach(mask.first[i], mask.last[i]) : [left, right];
      const start = at.length === width ? 0 : i * width;
      for (let q = 0; q < width; q++) if (at[start + q] >= low && at[start + q] <= high) observed[i * width + q] = 1;
    }
  });
  return Mask.of(observed, width);
}

/** The rules that look at two neighbours, for curves without gaps. */
function twoPointOperator(grid: Float64Array, at: Float64Array, rule: InterpolationName): BandedOperator {
  const { before, after } = reachOf(rule);
  const starts = Int32Array.from(at, (point) => Math.max(0, Math.min(grid.length - 2, cellOf(grid, point))));
  const weights = new Float64Array(2 * at.length);
  starts.forEach((start, q) => {
    const [left, right, point] = [grid[start], grid[start + 1], at[q]];
    if ((point < left && !before) || (point > right && !after)) return;
    let share = Math.max(0, Math.min(1, (point - left) / (right - left)));
    if (rule === "locf") share = Number(point >= right);
    if (rule === "nocb") share = Number(point > left);
    weights.set([1 - share, share], 2 * q);
  });
  return { width: 2, starts, weights };
}
