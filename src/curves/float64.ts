// Running the kernels that work along a curve in float64.
import type { GriddedRows } from "../../kernels/rows/observed/contract.js";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { largeArray } from "../../kernels/runtime/native/pages.js";
import { routing } from "../../kernels/runtime/routing/route.js";
import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";

/** A larger input or result goes through WebAssembly's 4 GiB in batches. */
export const float64Limits = { wholeBytes: 2 ** 29, batchBytes: 2 ** 26 };

/** Float64 values keep their precision, unless the user has named a backend other than the processor's. */
export function staysFloat64({ family }: Job, x: Curves): boolean {
  return x.precision === "float64" && (family === "simd" || family === "cpu" || routing.router !== undefined);
}

/** A kernel's `[n, width]` result for all of `x`, owned by the job. `map` may get the curves in several batches. */
export async function mapInFloat64(
  job: Job,
  x: Curves,
  width: number,
  map: (rows: GriddedRows<HostMatrix>, batch: Curves, firstRow: number) => Promise<HostMatrix>,
): Promise<HostMatrix> {
  const mapBatch = async (batch: Curves, firstRow: number): Promise<HostMatrix> =>
    map({ x: await batch.matrix(job), gaps: null, grid: x.points }, batch, firstRow);
  const rowBytes = 8 * Math.max(width, x.points.length);
  if (x.length * rowBytes <= float64Limits.wholeBytes) return mapBatch(x, 0);
  const values = largeArray(Float64Array, x.length * width);
  const step = Math.ceil(float64Limits.batchBytes / rowBytes);
  for (let from = 0; from < x.length; from += step) {
    const to = Math.min(x.length, from + step);
    await job.scope(async () => {
      const part = await job.part(from / x.length, to / x.length, () => mapBatch(job.own(x.slice(from, to)), from));
      values.set(part.peek(), from * width);
    });
  }
  return job.own(HostMatrix.over(values, width));
}

/** The part of one entry a curve, or of `width` of them, that belongs to a batch. */
export function ofBatch<Values extends Float64Array | Int32Array | Uint8Array>(
  values: Values,
  batch: Curves,
  firstRow: number,
  width = 1,
): Values {
  return values.subarray(firstRow * width, (firstRow + batch.length) * width) as Values;
}

/** The magnitudes of a linear operation's result, which makes its terms about `gain` times as large as those of `x`. */
export async function magnitudesAfter(job: Job, x: Curves, gain: number): Promise<Float64Array> {
  const magnitudes = (await x.magnitudes(job)).slice();
  for (let i = 0; i < magnitudes.length; i++) magnitudes[i] *= gain;
  return magnitudes;
}
