import type { Tensor2D } from "@tensorflow/tfjs-core";
import { affine } from "../../kernels/map/affine/index.js";
import { quietly } from "../../kernels/runtime/context.js";
import { normalize } from "../../kernels/map/normalize/index.js";
import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";
import { HostStore, uploadMask } from "./stores/host.js";
import { powerOfTwoAbove } from "./stores/store.js";

/**
 * Common coordinates for methods that compare curves with each other: a value at point `j` becomes
 * `(value - center[j]) / scale`. Float32 is then spent on how the curves differ, not on what they share.
 */
export interface Frame {
  /** A typical curve, not the exact mean. */
  center: Float64Array;
  /** A power of two that brings the sample's deviations to order 1 or less. */
  scale: number;
}

export interface FramedCurves {
  /** `[n, m]`, zero in gaps. Valid until the job ends; the caller may dispose or keep it. */
  values: Tensor2D;
  /** As in `DeviceCurves`: never dispose it. */
  mask: Tensor2D | null;
  /** For each curve, the magnitude at which this step rounded it; computed curves were float32 already. */
  sizes: Float32Array;
}

/** Enough rows for a median that an outlying curve cannot drag away. */
const SAMPLED_ROWS = 31;

export async function chooseFrame(job: Job, x: Curves): Promise<Frame> {
  const center = await typicalCurve(job, x);
  const lowest = center.reduce((least, value) => Math.min(least, value));
  const highest = center.reduce((most, value) => Math.max(most, value));
  const { low, high } = await valueRanges(job, x);
  let reach = 0;
  for (let i = 0; i < x.length; i++) {
    if (x.mask?.counts[i] !== 0) reach = Math.max(reach, high[i] - lowest, highest - low[i]);
  }
  return { center, scale: powerOfTwoAbove(reach) };
}

/** `(x - center) / scale`, times `weights` (one a point, of order 1) if given; from exact values where there are any. */
export async function toFrame(job: Job, x: Curves, frame: Frame, weights?: Float64Array): Promise<FramedCurves> {
  const { center, scale } = frame;
  if (x.store instanceof HostStore) {
    x.assertLive(job.caller, "the sample");
    const { matrix } = job.own(x.store.take());
    const factors = center.map((_, j) => (weights?.[j] ?? 1) / scale);
    const { values, sizes } = await normalize(quietly(job), { x: matrix, by: "column", shifts: center, factors });
    return { values, sizes, mask: await uploadMask(job, x.mask) };
  }
  const device = await x.toDevice(job);
  // A level that curves and centre share cancels here, in float64.
  const level = median(Array.from(center));
  const rowScale = new Float32Array(x.length);
  const rowShift = new Float32Array(x.length);
  for (let i = 0; i < x.length; i++) {
    if (x.mask?.counts[i] === 0) continue;
    rowScale[i] = device.scale[i] / scale;
    rowShift[i] = (device.offset[i] - level) / scale;
  }
  const columnShift = Float32Array.from(center, (value) => (level - value) / scale);
  const columnScale = weights && Float32Array.from(weights);
  const { values: source, mask } = device;
  const values = await affine(quietly(job), { x: source, mask, rowScale, rowShift, columnShift, columnScale });
  const [widestShift, heaviest] = [largestMagnitude(columnShift), columnScale ? largestMagnitude(columnScale) : 1];
  return { values, mask, sizes: rowShift.map((shift) => (Math.abs(shift) + widestShift) * heaviest) };
}

export function largestMagnitude(values: Float32Array | Float64Array): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]));
  return largest;
}

/** Each curve's extremes: exact for host values, and right to a small factor for computed ones. */
async function valueRanges(job: Job, x: Curves): Promise<{ low: Float64Array; high: Float64Array }> {
  if (x.store instanceof HostStore) return x.store;
  const { offset, scale } = await job.scope(() => x.toDevice(job));
  return { low: offset.map((level, i) => level - scale[i]), high: offset.map((level, i) => level + scale[i]) };
}

/** The pointwise median of a few evenly spread curves. */
async function typicalCurve(job: Job, x: Curves): Promise<Float64Array> {
  const m = x.points.length;
  const count = Math.min(x.length, SAMPLED_ROWS);
  const rows = Int32Array.from({ length: count }, (_, i) => Math.floor((i * x.length) / count));
  const sample = await job.scope(() => job.own(x.take(rows)).toHost(job));
  const medians = x.points.map((_, j) => median(Array.from(rows, (_, i) => sample[i * m + j])));
  if (!medians.some(Number.isNaN)) return medians;
  // Where none of these curves has a value, any level near the data will do.
  const { low, high } = await valueRanges(job, x);
  const level = median(Array.from(low, (least, i) => (x.mask?.counts[i] === 0 ? NaN : (least + high[i]) / 2))) || 0;
  return medians.map((value) => (Number.isNaN(value) ? level : value));
}

/** The upper median, which is one of the values: whole numbers stay whole when it is subtracted. NaN if none. */
function median(values: number[]): number {
  const sorted = Float64Array.from(values.filter((value) => !Number.isNaN(value))).sort();
  return sorted.length > 0 ? sorted[sorted.length >> 1] : NaN;
}
