import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Resource } from "../../../kernels/runtime/context.js";
import type { HostValues } from "../../../kernels/runtime/host-matrix.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../curves.js";
import type { Mask } from "../mask.js";

/**
 * Curves as kernels see them: curve `i` at point `j` is `offset[i] + scale[i] * values[i, j]`. Level and units stay
 * in float64 on the host, and `values` is of order 1, so float32 is spent on each curve's shape alone.
 */
export interface DeviceCurves {
  /** `[n, m]`, zero in gaps. */
  values: Tensor2D;
  /** `[n, m]`: 1 for a value, 0 for a gap; `null` where there is no gap. */
  mask: Tensor2D | null;
  offset: Float64Array;
  /** Positive. */
  scale: Float64Array;
}

/** Row-major `[n, m]` values in the user's units, NaN in gaps. */
export type { HostValues };

/** Where a sample's values live: on the host, on a device, or as coefficients of a basis. */
export interface CurveStore extends Resource {
  readonly length: number;
  readonly mask: Mask | null;
  /** The values, where the host has them exactly. Never write to them. Reading this may move a large sample. */
  readonly exact?: HostValues;
  /** Present for curves in a basis, whose calculus comes from that basis. */
  readonly analytic?: AnalyticForm;
  /** The tensors are valid until the job ends, and may be shared: never dispose them. */
  toDevice(job: Job): Promise<DeviceCurves>;
  /** Never write to the result. */
  toHost(job: Job): Promise<HostValues>;
  /** A store of its own, to be disposed separately; all rows, without a copy, if `rows` is absent. */
  take(rows?: Int32Array): CurveStore;
}

/** What curves in a basis can do exactly. `x` is the sample that has this form; the job owns the results. */
export interface AnalyticForm {
  /** Values at points of the domain, in any order. */
  evaluate(job: Job, points: Float64Array): Promise<DeviceCurves>;
  derive(job: Job, x: Curves, order: number): Promise<Curves>;
  /** One pair of limits a curve, inside the domain. */
  integrate(job: Job, lower: Float64Array, upper: Float64Array): Promise<Float64Array>;
  /** The integrals from `points[0]` to each of the increasing `points`. */
  antiderivative(job: Job, points: Float64Array): Promise<DeviceCurves>;
}

const BITS = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** The least power of two at or above `size`, or 1 for 0. Dividing by it rounds nothing. */
export function powerOfTwoAbove(size: number): number {
  if (!(size > 0)) return 1;
  BITS.setFloat64(0, size);
  const exact = (BITS.getUint32(0) & 0xfffff) === 0 && BITS.getUint32(4) === 0;
  BITS.setUint32(0, Math.min(2046, (BITS.getUint32(0) >>> 20) + (exact ? 0 : 1)) << 20);
  BITS.setUint32(4, 0);
  return BITS.getFloat64(0);
}

/** The number in `[low, high]` nearest zero: subtracting it takes a level out, yet makes no value larger. */
export function levelOf(low: number, high: number): number {
  return low > 0 ? low : high < 0 ? high : 0;
}

/**
 * Replaces each scale of 0, which marks a constant curve. Any scale suits such a curve, but later steps read it as the
 * curve's size, so it must not dwarf the others.
 */
export function scaleFlatCurves({ offset, scale }: Pick<DeviceCurves, "offset" | "scale">): void {
  let [finest, highest] = [Infinity, 0];
  for (let i = 0; i < scale.length; i++) {
    if (scale[i] > 0) finest = Math.min(finest, scale[i]);
    highest = Math.max(highest, Math.abs(offset[i]));
  }
  const flatScale = finest < Infinity ? finest : powerOfTwoAbove(highest * 2 ** -24);
  for (let i = 0; i < scale.length; i++) scale[i] ||= flatScale;
}
