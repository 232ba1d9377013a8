import { runJob } from "../../../src/core/job.js";
import { curves } from "../../../src/curves/index.js";
import { COMPARISON_OPTIONS, readComparison } from "../../../src/methods/distance/comparison.js";
import { ReferenceSet } from "../../../src/methods/distance/reference-set.js";

/** Each query's `k` nearest training rows, through the search that the classifiers use. */
export function search(training, queries, k, options, grid = undefined) {
  return runJob("search", options, COMPARISON_OPTIONS, async (job, read) => {
    const set = await ReferenceSet.fit(job, job.own(curves(training, { grid })), readComparison(read));
    const { rows, distances } = await set.nearest(job, job.own(curves(queries, { grid })), k);
    const split = (values) => queries.map((_, i) => Array.from(values.subarray(i * k, (i + 1) * k)));
    return { rows: split(rows), distances: split(distances) };
  });
}
