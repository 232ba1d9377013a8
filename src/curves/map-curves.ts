import { inBlocks } from "../../kernels/runtime/context.js";
import type { Job } from "../core/job.js";
import type { Curves } from "./curves.js";
import type { ObservedPoints } from "./views/packed.js";

/**
 * Gives each curve new values at its observed points, in float64; `null` leaves a curve without points. `cost` is the
 * number of operations for one value. The job owns the result.
 */
export async function mapCurves(
  job: Job,
  x: Curves,
  cost: number,
  map: (curve: ObservedPoints, row: number) => Float64Array | null,
): Promise<Curves> {
  const m = x.points.length;
  const packed = await x.packed(job, "float64");
  const observed = x.mask?.observed;
  const result = new Float64Array(x.length * m).fill(NaN);
  await inBlocks(job, x.length, cost * m, (from, to) => {
    for (let i = from; i < to; i++) {
      const y = map(packed.curve(i), i);
      if (!y) continue;
      if (!observed) result.set(y, i * m);
      else for (let at = i * m, k = 0; k < y.length; at++) if (observed[at]) result[at] = y[k++];
    }
  });
  return job.own(x.withHostValues(job.caller, result));
}
