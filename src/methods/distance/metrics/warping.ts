import { quietly } from "../../../../kernels/runtime/context.js";
import type { RowTransform } from "../../../../kernels/rows/transform/contract.js";
import type { ElasticRecurrence, Recurrence } from "../../../../kernels/align/warp/recurrences.js";
import type { WarpInput } from "../../../../kernels/align/warp/contract.js";
import { warp, warpListed, warpNearest } from "../../../../kernels/align/warp/index.js";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import { powerOfTwoAbove } from "../../../curves/scaling.js";
import { type SurrogateMetric, uploadedSample, type Pairing, scaleIfExtreme } from "../refinement/surrogate.js";
import { frameAfter, framedAfter, transformedMatrix } from "./transforms.js";
import { refinedMetric } from "../refinement/refined-metric.js";
import { expectTwoPoints, type FittedMetric } from "../fitted-metric.js";
import { type KeyError, LARGEST_KEY, UNIT_ROUNDOFF, sumError } from "../refinement/rounding.js";

export interface WarpingMetric extends RowTransform {
  name: string;
  /** In the user's units. */
  recurrence: Recurrence;
}

/** The recurrence for values divided by `scale`, and what its result must be multiplied by. */
function inFrame(recurrence: Recurrence, scale: number): { scaled: Recurrence; unit: number } {
  if (recurrence.kind !== "elastic") return { scaled: recurrence, unit: recurrence.kind === "dtw" ? scale : 1 };
  const unit = Math.max(recurrence.amplitudeWeight * scale, recurrence.phaseWeight) || 1;
  const scaled: ElasticRecurrence = {
    kind: "elastic",
    lambda: Math.min(LARGEST_KEY, recurrence.lambda / scale ** 2),
    amplitudeWeight: (recurrence.amplitudeWeight * scale) / unit,
    phaseWeight: recurrence.phaseWeight / unit,
  };
  return { scaled, unit };
}

/** Dynamic time warping (Sakoe and Chiba, 1978), and the elastic distances of Srivastava and Klassen (2016). */
export async function fitWarpingMetric(job: Job, first: Curves, metric: WarpingMetric): Promise<FittedMetric> {
  const { name, recurrence, steps, points } = metric;
  if (recurrence.kind === "elastic") expectTwoPoints(job, name, first);
  const transformOf = (x: Curves): RowTransform => ({ steps: x.hasGaps ? ["pack", ...steps] : steps, points });
  // Any point may be matched to any other, so they share one level; elastic steps rescale values, so they have none.
  const { center, scale: spread } = await frameAfter(job, first, transformOf(first));
  const level = recurrence.kind === "elastic" ? 0 : center[center.length >> 1];
  const reach = center.reduce((farthest, value) => Math.max(farthest, Math.abs(value - level)), 0);
  const scale = scaleIfExtreme(powerOfTwoAbove(Math.max(reach, spread)));
  const { scaled, unit } = inFrame(recurrence, scale);

  const kernelInput = ({ rows, columns }: Pairing): WarpInput => ({
    x: rows.values,
    y: columns.values,
    xLengths: rows.lengths,
    yLengths: columns.lengths,
    recurrence: scaled,
  });
  const surrogate: SurrogateMetric = {
    name,
    features: async (_, x) => x,
    async upload(call, x, role) {
      const frame = { center: x.points.map(() => level), scale };
      const { values, sizes } = await framedAfter(
        call,
        x,
        { transform: transformOf(x), frame },
        { metric: name, role },
      );
      return uploadedSample(values, sizes, { lengths: x.mask?.counts });
    },
    matrix: (call, uploaded) => warp(call, kernelInput(uploaded)),
    nearest: (call, uploaded, k) => warpNearest(call, { ...kernelInput(uploaded), k }),
    errorOf: (uploaded, row) => warpingError(scaled, uploaded, row),
    finish: (key) => unit * key,
    keysAreDistances: unit === 1,
    async exact(call, a, b, pairs) {
      const [x, y] = [
        await transformedMatrix(call, a, transformOf(a)),
        await transformedMatrix(call, b, transformOf(b)),
      ];
      return warpListed(quietly(call), { x, y, pairs, recurrence });
    },
  };
  return refinedMetric(surrogate, { curves: first, features: first });
}

/**
 * Only least costs have a bound. What is read off the best path (`dtwPath`, `phase`) jumps when two paths nearly tie,
 * in any precision.
 */
function warpingError(recurrence: Recurrence, { rows, columns }: Pairing, row: number): KeyError {
  const longestPath = rows.values.shape[1] + columns.values.shape[1];
  const step = 2 * UNIT_ROUNDOFF * (rows.sizes[row] + columns.leastSize) + 1e-19;
  const gain = { dtw: Math.sqrt(longestPath), path: 0, elastic: 4 }[recurrence.kind];
  const weight = recurrence.kind === "elastic" ? recurrence.amplitudeWeight : 1;
  return { power: 1, root: weight * gain * step, absolute: 0, relative: sumError(longestPath), ceiling: 1e18 };
}
