import { inBlocks } from "../../../kernels/runtime/context.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type OptionReader, readOptions } from "../../core/options.js";
import { inParts } from "../../core/parts.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import type { Metric } from "../distance/metric.js";
import { type Comparison, COMPARISON_OPTIONS, type ComparisonOptions, readComparison } from "../distance/comparison.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { KnnEnsemble, type MemberGroup } from "./ensemble.js";
import { type Coded, encodeLabels, type Label, type Labels, readLabels } from "../../estimator/labels.js";
import { expectOthers, nearestOthers, readNeighborCounts } from "./leave-one-out.js";
import { ClassVoter } from "./votes.js";

/** The members of an ensemble: one for each combination of metric, derivative and `k`. */
export interface KnnEnsembleParameters extends Pick<ComparisonOptions, "derivativeMethod" | "missing"> {
  /** Default `"l2"`, `"mean"`, `"globalMax"` and `"globalMin"`. */
  metrics?: readonly Metric[];
  /** Orders of derivative. Default 0, 1 and 2. */
  derivatives?: readonly number[];
  /** Numbers of neighbours. Default: those of 1, 5 and 11 that are below the number of curves. */
  k?: number | readonly number[];
}

/** Options of `fitKnnEnsemble`. */
export interface KnnEnsembleOptions extends KnnEnsembleParameters, RunOptions {}

export const ENSEMBLE_PARAMETERS = ["metrics", "derivatives", "k", "derivativeMethod", "missing"] as const;

interface EnsemblePlan {
  comparisons: Comparison[];
  counts?: number[];
}

/**
 * Fits the nearest-neighbour ensemble of Fuchs, Gertheiss and Tutz (2015): kNN classifiers on several semimetrics and
 * derivatives, averaged with the non-negative weights that sum to 1 and minimise the leave-one-out Brier score.
 *
 * @example
 * ```ts
 * const ensemble = await fitKnnEnsemble(x, labels, { metrics: ["l2", "globalMax"], derivatives: [0, 1], k: 5 });
 * console.log(String(ensemble)); // the weights
 * ```
 */
export async function fitKnnEnsemble<L extends Label>(
  x: Curves,
  labels: Labels<L>,
  options?: KnnEnsembleOptions,
): Promise<KnnEnsemble<L>> {
  return runJob("fitKnnEnsemble", options, ENSEMBLE_PARAMETERS, (job, read) =>
    trainEnsemble(job, x, labels, readEnsemblePlan(read)),
  );
}

export function readEnsemblePlan(read: OptionReader<(typeof ENSEMBLE_PARAMETERS)[number]>): EnsemblePlan {
  const list = (name: "metrics" | "derivatives"): unknown[] | undefined =>
    read.check(name, "an array that is not empty", (value) => Array.isArray(value) && value.length > 0);
  const shared = { derivativeMethod: read.raw("derivativeMethod"), missing: read.raw("missing") };
  const comparisons = (list("metrics") ?? ["l2", "mean", "globalMax", "globalMin"]).flatMap((metric) =>
    (list("derivatives") ?? [0, 1, 2]).map((derivative) =>
      readComparison(readOptions(read.caller, { metric, derivative, ...shared }, COMPARISON_OPTIONS)),
    ),
  );
  return { comparisons, counts: readNeighborCounts(read) };
}

/** The job owns the model. */
export async function trainEnsemble<L extends Label>(
  job: Job,
  x: Curves,
  labels: Labels<L>,
  plan: EnsemblePlan,
): Promise<KnnEnsemble<L>> {
  expectCurves(job.caller, "x", x);
  const coded = encodeLabels(readLabels(job.caller, "labels", labels, x.length));
  const counts = plan.counts ?? [1, 5, 11].filter((k) => k === 1 || k < x.length);
  const listed = counts[counts.length - 1];
  expectOthers(job.caller, listed, x.length);
  // Only one prepared copy of the curves is held at a time; those that earn a weight are prepared again.
  job.stage(0.85);
  const searches = await inParts(job, plan.comparisons, (comparison) =>
    job.scope(async () => {
      const references = await job.part(0, 0.1, () => ReferenceSet.fit(job, x, comparison));
      return job.part(0.1, 1, () => nearestOthers(job, references, listed));
    }),
  );
  job.stage(0.05);
  const products = await residualProducts(job, coded, searches, counts);
  // Loaded here, so that other models start without ml-matrix.
  const weights = (await import("./simplex-weights.js")).simplexWeights(products);
  const groups = plan.comparisons.map((comparison, group) => ({
    comparison,
    members: counts.map((k, index) => {
      const member = group * counts.length + index;
      return { k, weight: weights[member], brier: products[member][member] };
    }),
  }));
  const brier = products.reduce((sum, row, i) => row.reduce((s, q, j) => s + weights[i] * q * weights[j], sum), 0);
  job.stage(0.1);
  return assembleEnsemble(job, x, coded, groups, brier);
}

/** An ensemble whose weights are known. The job owns it. */
export async function assembleEnsemble<L extends Label>(
  job: Job,
  x: Curves,
  labels: Coded<L>,
  groups: readonly MemberGroup[],
  brier: number,
): Promise<KnnEnsemble<L>> {
  const used = groups.filter(({ members }) => members.some(({ weight }) => weight > 0));
  const sets = await inParts(job, used, (group) => ReferenceSet.fit(job, x, group.comparison));
  const references = new Map(used.map((group, index) => [group, job.keep(sets[index])]));
  return job.own(new KnnEnsemble(references, labels, groups, brier));
}

/** For each pair of members, the mean inner product of their errors; the Brier score of weights `w` is `w' Q w`. */
async function residualProducts(
  job: Job,
  labels: Coded<Label>,
  searches: readonly Nearest[],
  counts: readonly number[],
): Promise<number[][]> {
  const { codes, classes } = labels;
  const voter = new ClassVoter(labels, "uniform");
  const listed = counts[counts.length - 1];
  const size = searches.length * counts.length;
  const sums = Array.from({ length: size }, () => new Float64Array(size));
  await inBlocks(job, codes.length, size * (size * classes.length + 8 * listed), (from, to) => {
    for (let row = from; row < to; row++) {
      const errors = searches.flatMap((others) => counts.map((k) => voter.shares(others, row * listed, k)));
      for (let i = 0; i < size; i++) {
        errors[i][codes[row]] -= 1;
        for (let j = 0; j <= i; j++) {
          for (let code = 0; code < classes.length; code++) sums[i][j] += errors[i][code] * errors[j][code];
        }
      }
    }
  });
  return sums.map((_, i) => sums.map((_, j) => sums[Math.max(i, j)][Math.min(i, j)] / codes.length));
}
