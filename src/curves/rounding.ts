import type { Job } from "../core/job.js";
import { roundingError } from "../core/rounding.js";
import type { Curves } from "./curves.js";

/** A float32 kernel rounds several times on the way to a value. */
const ROUNDINGS_IN_A_KERNEL = 4;

/** `roundingError` for the values of each curve. Computed curves spend their precision on their shape, not their level. */
export async function roundingErrors(job: Job, x: Curves): Promise<Float64Array> {
  const { low, high } = await x.ranges(job);
  const { isExact, precision } = x;
  const errors = new Float64Array(x.length);
  for (let i = 0; i < errors.length; i++) {
    const magnitude = Math.max(-low[i], high[i]);
    errors[i] = isExact
      ? roundingError(magnitude, precision)
      : roundingError(magnitude) + ROUNDINGS_IN_A_KERNEL * roundingError((high[i] - low[i]) / 2, precision);
  }
  return errors;
}
