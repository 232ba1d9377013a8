import { inBlocks, type KernelContext } from "../../kernels/runtime/context.js";
import { type Observations, withMergedPoints } from "../curves/gather-points.js";
import { countingSort } from "../core/counting-sort.js";

/** What `nest` does where one id has the same argument twice. */
export type DuplicateRule = "error" | "mean" | "first" | "last";

export const DUPLICATE_RULES = ["error", "mean", "first", "last"] as const;

/** One entry for each curve and point. Missing values count only where there is no other. */
export async function mergeDuplicates(
  context: KernelContext,
  given: Observations,
  rule: Exclude<DuplicateRule, "error">,
): Promise<Observations> {
  const observations = withMergedPoints(given);
  const { rows, starts } = countingSort(observations.curve, observations.count);
  const [curve, counts, sources] = [0, 0, 0].map(() => new Int32Array(rows.length));
  const [points, values] = [0, 0].map(() => new Float64Array(rows.length).fill(NaN));
  let length = 0;
  await inBlocks(context, observations.count, (16 * rows.length) / observations.count, (from, to) => {
    for (let i = from; i < to; i++) {
      const entryAt = new Map<number, number>();
      for (const row of rows.subarray(starts[i], starts[i + 1])) {
        const [point, value] = [observations.points[row], observations.values[row]];
        let k = entryAt.get(point);
        if (k === undefined) entryAt.set(point, (k = length++));
        [curve[k], points[k]] = [i, point];
        if (Number.isNaN(value) || (rule === "first" && counts[k] > 0)) continue;
        values[k] = rule === "mean" && counts[k] > 0 ? values[k] + value : value;
        sources[k] = row;
        counts[k]++;
      }
    }
  });
  if (rule === "mean") for (let k = 0; k < length; k++) values[k] /= counts[k];
  return {
    ...observations,
    curve: curve.subarray(0, length),
    points: points.subarray(0, length),
    values: values.subarray(0, length),
    nameEntry: (k) => observations.nameEntry(sources[k]),
  };
}
