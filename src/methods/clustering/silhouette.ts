import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { runJob, type RunOptions } from "../../core/job.js";
import { show } from "../../core/options.js";
import { Curves, expectSample } from "../../curves/curves.js";
import { encodeLabels, readLabels, type Label, type Labels } from "../../estimator/labels.js";
import { rowsOf } from "../../linalg/vectors.js";
import { COMPARISON_OPTIONS, readComparison, type ComparisonOptions } from "../distance/comparison.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { sizesOf } from "./clustering.js";

/**
 * How well each curve lies in its cluster, from -1 to 1 (Rousseeuw, 1987): `(b - a) / max(a, b)` for its mean distance
 * `a` to the others of its cluster and `b` to those of the nearest other. It is 0 in a cluster of one.
 *
 * @example
 * ```ts
 * const widths = await silhouette(x, (await fitKmeans(x, { k: 2, seed: 1 })).clusters);
 * ```
 */
export async function silhouette(
  x: Curves,
  clusters: Labels<Label>,
  options?: ComparisonOptions & RunOptions,
): Promise<number[]> {
  return runJob("silhouette", options, COMPARISON_OPTIONS, async (job, read) => {
    expectSample(job.caller, "x", x);
    const { classes, codes } = encodeLabels(readLabels(job.caller, "clusters", clusters, x.length));
    if (classes.length < 2) {
      const problem = `it needs at least 2 clusters, but all curves are in ${show(classes[0])}`;
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    }
    const sizes = sizesOf(codes, classes.length);
    const widths: number[] = [];
    const reference = await ReferenceSet.fit(job, x, readComparison(read), { respace: false });
    await reference.forEachBlock(job, x, (block, firstRow) => {
      rowsOf(block, x.length).forEach((distances, i) => {
        const own = codes[firstRow + i];
        const sums = new Float64Array(sizes.length);
        for (let other = 0; other < distances.length; other++) sums[codes[other]] += distances[other];
        const a = sums[own] / (sizes[own] - 1);
        const b = sums.reduce((least, sum, c) => (c === own ? least : Math.min(least, sum / sizes[c])), Infinity);
        widths.push(sizes[own] === 1 || a === b ? 0 : (b - a) / Math.max(a, b));
      });
    });
    return widths;
  });
}
