import type { Job } from "../core/job.js";
import { roundingError } from "../core/rounding.js";
import type { Curves } from "./curves.js";

/** A float32 kernel rounds several times on the way to a value. */
const ROUNDINGS_IN_A_KERNEL = 4;

/** `roundingError` for the values of each curve. Computed curves spend their precision on their shape, not their level. */
export async function roundingErrors(job: Job, x: Curves): Promise<Float64Array> {
  const { isExact, precision } = x;
  const magnitudes = await x.magnitudes(job);
  if (isExact) return magnitudes.map((magnitude) => roundingError(magnitude, precision));
  const { low, high } = await x.ranges(job);
  return magnitudes.map(
    (magnitude, i) =>
      roundingError(magnitude) + ROUNDINGS_IN_A_KERNEL * roundingError((high[i] - low[i]) / 2, precision),
  );
}
