// The framed view: the dense matrix less a typical curve.
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { affine } from "../../../kernels/map/affine/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Mask } from "../mask.js";
import { largestMagnitude } from "../scaling.js";
import type { DeviceCurves } from "./dense.js";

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

/** Moves curves that are in float32 already into a frame. */
export async function reframe(
  job: Job,
  device: DeviceCurves,
  gaps: Mask | null,
  { center, scale }: Frame,
  weights?: Float64Array,
): Promise<FramedCurves> {
  // A level that curves and centre share cancels here, in float64.
  const level = upperMedian(center);
  const rowScale = new Float32Array(device.scale.length);
  const rowShift = new Float32Array(device.scale.length);
  for (let i = 0; i < rowScale.length; i++) {
    if (gaps?.counts[i] === 0) continue;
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

/** NaN values are left out. */
export function upperMedian(values: Float64Array): number {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return sorted.length > 0 ? sorted[sorted.length >> 1] : NaN;
}
