import { standardize } from "../../../kernels/map/standardize/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { KernelMatrix } from "../../../kernels/runtime/precision.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import type { Precision } from "../../curves/views/dense.js";
import type { Frame } from "../../curves/views/framed.js";
import type { FpcaModel } from "./state.js";

/** Curves without gaps in a frame, ready for products. The job owns the values. */
export interface Framed {
  values: KernelMatrix;
  frame: Frame;
  precision: Precision;
}

export const BYTES = { float32: 4, float64: 8 };

/** Below this share of the variance, the rounding error of float32 sums exceeds about 0.1% of an eigenvalue. */
export const MIN_FLOAT32_SHARE = 2e-5;

/** The precision that resolves all of these components. */
export function precisionFor({
  eigenvalues,
  totalVariance,
}: Pick<FpcaModel, "eigenvalues" | "totalVariance">): Precision {
  return eigenvalues.some((value) => value < MIN_FLOAT32_SHARE * totalVariance) ? "float64" : "float32";
}

/** The rounding error in the eigenvalues of a matrix of sums of `depth` products, as a share of its trace. */
export function eigenvalueNoise(precision: Precision, size: number, depth = 256): number {
  if (precision === "float64") return 1e-12;
  return Math.max(1e-7, (2e-6 * Math.sqrt(Math.max(1, depth / 256))) / Math.sqrt(size));
}

export async function inFrame(
  job: Job,
  x: Curves,
  frame: Frame,
  precision: Precision,
  weights?: Float64Array,
): Promise<Framed> {
  if (precision === "float32") return { values: (await x.framed(job, frame, weights)).values, frame, precision };
  const factors = frame.center.map((_, j) => (weights?.[j] ?? 1) / frame.scale);
  const values = await standardize(quietly(job), { x: await x.matrix(job), centers: frame.center, factors });
  return { values, frame, precision };
}
