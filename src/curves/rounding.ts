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

/** What a spread over the curves must exceed to be one. */
export async function typicalRoundingError(job: Job, x: Curves): Promise<number> {
  return typicalSize(await roundingErrors(job, x));
}

/** About the upper decile, which a few wild curves do not move. */
export function typicalSize(sizes: Float64Array): number {
  const count = Math.min(sizes.length, 255);
  const sample = Float64Array.from({ length: count }, (_, i) => sizes[Math.floor((i * sizes.length) / count)]);
  return sample.sort()[Math.floor(0.9 * (count - 1))];
}
