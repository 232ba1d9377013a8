// The dense view: an `[n, m]` matrix on the sample's grid.
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { unpackMask } from "../../../kernels/map/unpack-mask/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { Job } from "../../core/job.js";
import type { Mask } from "../mask.js";
import { readOut } from "../../../kernels/map/read-out/index.js";
import { largeArray } from "../../../kernels/runtime/native/pages.js";

export type Precision = "float32" | "float64";

/** In float64: row-major values in the user's units, NaN in gaps. Values that were given as float32 are not widened. */
export type { HostValues } from "../../../kernels/runtime/host-matrix.js";

/**
 * In float32: curve `i` at point `j` is `offset[i] + scale[i] * values[i, j]`. Level and units stay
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

export async function uploadMask(job: Job, mask: Mask | null): Promise<Tensor2D | null> {
  return mask && unpackMask(quietly(job), { observed: mask.observed, columns: mask.columns });
}

/** Device values in the user's units, NaN in gaps. */
export async function readDeviceCurves(
  job: Job,
  { values, offset, scale }: Omit<DeviceCurves, "mask">,
  mask: Mask | null,
): Promise<Float64Array> {
  const into = largeArray(Float64Array, values.size);
  await readOut(quietly(job), { x: values, offset, scale, observed: mask?.observed, into });
  return into;
}
