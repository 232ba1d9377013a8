import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";
import { powerOfTwoAbove } from "./scaling.js";
import { type Frame, type FramedCurves, upperMedian } from "./views/framed.js";

/** Enough rows for a median that an outlying curve cannot drag away. */
const SAMPLED_ROWS = 31;

export async function chooseFrame(job: Job, x: Curves): Promise<Frame> {
  const { low, high } = await x.ranges(job);
  let center = await typicalCurve(job, x);
  if (center.includes(NaN)) {
    // Where none of the sampled curves has a value, any level near the data will do.
    const level = upperMedian(low.map((least, i) => (x.mask?.counts[i] === 0 ? NaN : (least + high[i]) / 2))) || 0;
    center = center.map((value) => (Number.isNaN(value) ? level : value));
  }
  const lowest = center.reduce((least, value) => Math.min(least, value));
  const highest = center.reduce((most, value) => Math.max(most, value));
  let reach = 0;
  for (let i = 0; i < x.length; i++) {
    if (x.mask?.counts[i] !== 0) reach = Math.max(reach, high[i] - lowest, highest - low[i]);
  }
  return { center, scale: powerOfTwoAbove(reach) };
}

/** The framed view in the frame that suits the sample itself. */
export async function inOwnFrame(job: Job, x: Curves, weights?: Float64Array): Promise<Frame & FramedCurves> {
  const frame = await chooseFrame(job, x);
  return { ...frame, ...(await x.framed(job, frame, weights)) };
}

/** The pointwise median of a few evenly spread curves. */
async function typicalCurve(job: Job, x: Curves): Promise<Float64Array> {
  const m = x.points.length;
  const count = Math.min(x.length, SAMPLED_ROWS);
  const rows = Int32Array.from({ length: count }, (_, i) => Math.floor((i * x.length) / count));
  const sample = await job.scope(() => job.own(x.take(rows)).dense(job, "float64"));
  const column = new Float64Array(count);
  return x.points.map((_, j) => upperMedian(column.map((_, i) => sample[i * m + j])));
}
