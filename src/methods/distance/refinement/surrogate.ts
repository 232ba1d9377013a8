import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Nearest } from "../../../../kernels/pairs/top-k.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import type { Role } from "../fitted-metric.js";
import type { KeyError } from "./rounding.js";

/** A sample as a kernel takes it. */
export interface UploadedSample {
  values: Tensor2D;
  /** For each row, the magnitude at which it was rounded to float32; the least and the greatest of them. */
  sizes: Float32Array;
  leastSize: number;
  greatestSize: number;
  totals?: Float32Array;
  lengths?: Int32Array;
  /** Some value is too small for float32, and the metric depends on it. */
  underflows?: boolean;
}

export function uploadedSample(
  values: Tensor2D,
  sizes: Float32Array,
  extras?: Partial<UploadedSample>,
): UploadedSample {
  let [leastSize, greatestSize] = [Infinity, 0];
  for (let i = 0; i < sizes.length; i++) {
    leastSize = Math.min(leastSize, sizes[i]);
    greatestSize = Math.max(greatestSize, sizes[i]);
  }
  return { values, sizes, leastSize, greatestSize, ...extras };
}

/** The two samples of a comparison. The columns play the other role. */
export interface Pairing<Sample = UploadedSample> {
  rows: Sample;
  columns: Sample;
  rowRole: Role;
}

/**
 * A fitted metric that runs on a kernel. The kernel gives keys: surrogate distances in float32, which grow with the
 * true ones. Where a key's rounding error is too large, `exact` gives the distance in float64.
 */
export interface SurrogateMetric {
  name: string;
  /** What is compared in place of the curves: they themselves, or a sample that the job owns. */
  features(job: Job, x: Curves, role: Role): Promise<Curves>;
  upload(job: Job, features: Curves, role: Role): Promise<UploadedSample>;
  matrix(job: Job, uploaded: Pairing): Promise<Tensor2D>;
  nearest(job: Job, uploaded: Pairing, k: number): Promise<Nearest>;
  errorOf(uploaded: Pairing, row: number): KeyError;
  /** The distance in the user's units. */
  finish(key: number): number;
  /** `finish` changes nothing. */
  keysAreDistances: boolean;
  /** From features: pair `p` is row `pairs[2 p]` of the first and row `pairs[2 p + 1]` of the second. */
  exact(job: Job, first: Curves, second: Curves, pairs: Int32Array): Promise<Float64Array>;
}

/** Scaling by a power of two changes no digit, so it is skipped unless squares could leave float32's range. */
export function scaleIfExtreme(scale: number): number {
  return scale >= 2 ** -16 && scale <= 2 ** 24 ? 1 : scale;
}
