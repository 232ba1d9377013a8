import { inBlocks } from "../../../kernels/runtime/context.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { readOptions } from "../../core/options.js";
import { inParts } from "../../core/parts.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import type { Estimator } from "../../estimator/estimator.js";
import {
  type Coded,
  encodeLabels,
  type Label,
  type Labels,
  readLabels,
  noteOddClasses,
} from "../../estimator/labels.js";
import { candidatesOf, type ParameterTable, readParameters } from "../../estimator/parameters.js";
import { codedLabelsSchema, isIncreasing } from "../../estimator/state.js";
import { COMPARISON_PARAMETERS, type ComparisonOptions, readMetric } from "../distance/comparison.js";
import {
  comparisonSchema,
  type CurvesRecord,
  restoreCurves,
  trainingRecord,
  trainingSchema,
} from "../distance/curves-record.js";
import type { Metric } from "../distance/metric.js";
import { ReferenceSet } from "../distance/reference-set.js";
import { KnnEnsemble, type MemberGroup } from "./ensemble.js";
import { expectOthers, nearestOthers } from "./leave-one-out.js";
import { simplexWeights } from "./simplex-weights.js";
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

type CheckedParameters = KnnEnsembleParameters & Required<Omit<KnnEnsembleParameters, "k">>;

const PARAMETERS: ParameterTable<CheckedParameters> = {
  metrics: {
    type: "other",
    list: true,
    default: ["l2", "mean", "globalMax", "globalMin"],
    read: readMetrics,
    help: "The metrics of the members",
  },
  derivatives: { type: "integer", min: 0, list: true, default: [0, 1, 2], help: "Their orders of derivative" },
  k: { type: "integer", min: 1, list: true, help: "Their numbers of neighbours" },
  derivativeMethod: COMPARISON_PARAMETERS.derivativeMethod,
  missing: COMPARISON_PARAMETERS.missing,
};

function readMetrics(metrics: unknown, caller: string): Metric[] {
  if (Array.isArray(metrics) && metrics.length > 0) return metrics.map((metric) => readMetric(metric, caller));
  throw readOptions(caller, { metrics }, ["metrics"]).invalid("metrics", "an array that is not empty");
}

interface EnsembleState {
  training: CurvesRecord;
  labels: Coded<Label>;
  groups: readonly MemberGroup[];
  brier: number;
}

export const knnEnsemble: Estimator<"curves", CheckedParameters, KnnEnsemble, EnsembleState> = {
  kind: "knnEnsemble",
  help: "A weighted mean of kNN classifiers on several metrics and derivatives",
  takes: "curves",
  target: ["classification"],
  parameters: PARAMETERS,
  outputs: ["predictions", "probabilities"],
  fit: (x, { job, labels, parameters }) => trainEnsemble(job, x, labels, parameters),
  apply: (model, x, { job, requested }) => model.score(job, x, requested),
  classes: ({ classes }) => classes,
  featureCount: ({ training }) => training.points.length,
  state(s) {
    const members = s.array(s.object({ k: s.positiveCount, weight: s.nonNegative, brier: s.nonNegative }));
    const groups = s.array(s.object({ comparison: comparisonSchema(s), members }));
    const fields = { training: trainingSchema(s), labels: codedLabelsSchema(s), groups, brier: s.nonNegative };
    return s.refine(s.object(fields), isConsistent);
  },
  async save({ training, labels, groups, brier }, { job }) {
    const comparisons = groups.filter(hasWeight).map(({ comparison }) => comparison);
    return { training: await trainingRecord(job, training, comparisons), labels, groups, brier };
  },
  load: ({ training, labels, groups, brier }, { job }) =>
    assembleEnsemble(job, job.own(restoreCurves(job.caller, training)), labels, groups, brier),
  standalone: { modelClass: KnnEnsemble, curves: ({ training }) => training },
};

function isConsistent({ training, labels: { codes }, groups }: EnsembleState): boolean {
  const all = groups.flatMap(({ members }) => members);
  const ordered = groups.every(({ members }) => isIncreasing(members.map(({ k }) => k)));
  const sumsToOne = Math.abs(all.reduce((sum, { weight }) => sum + weight, 0) - 1) < 1e-9;
  const sized = codes.length * training.grid.length === training.values.length;
  return ordered && sumsToOne && sized && all.every(({ k }) => k <= codes.length);
}

function hasWeight({ members }: MemberGroup): boolean {
  return members.some(({ weight }) => weight > 0);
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
  return runJob("fitKnnEnsemble", options, Object.keys(PARAMETERS), async (job, read) => {
    const model = await trainEnsemble(job, x, labels, readParameters(read, PARAMETERS));
    noteOddClasses(job, labels, 'use fitKnn and set type: "regression"');
    return model;
  });
}

/** The job owns the model. */
async function trainEnsemble<L extends Label>(
  job: Job,
  x: Curves,
  labels: Labels<L>,
  { metrics, derivatives, k: given, derivativeMethod, missing }: CheckedParameters,
): Promise<KnnEnsemble<L>> {
  expectCurves(job.caller, "x", x);
  const coded = encodeLabels(readLabels(job.caller, "labels", labels, x.length));
  const orders = typeof derivatives === "number" ? [derivatives] : Array.from(derivatives);
  const comparisons = metrics.flatMap((metric) =>
    orders.map((derivative) => ({ metric, derivative, derivativeMethod, derived: false, missing })),
  );
  const counts = candidatesOf(given ?? [1, 5, 11].filter((k) => k === 1 || k < x.length));
  const listed = counts[counts.length - 1];
  expectOthers(job.caller, listed, x.length);
  // Only one prepared copy of the curves is held at a time; those that earn a weight are prepared again.
  job.stage(0.85);
  const searches = await inParts(job, comparisons, (comparison) =>
    job.scope(async () => {
      const references = await job.part(0, 0.1, () => ReferenceSet.fit(job, x, comparison));
      return job.part(0.1, 1, () => nearestOthers(job, references, listed));
    }),
  );
  job.stage(0.05);
  const products = await residualProducts(job, coded, searches, counts);
  const weights = simplexWeights(products);
  const groups = comparisons.map((comparison, group) => ({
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
async function assembleEnsemble<L extends Label>(
  job: Job,
  x: Curves,
  labels: Coded<L>,
  groups: readonly MemberGroup[],
  brier: number,
): Promise<KnnEnsemble<L>> {
  const used = groups.filter(hasWeight);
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
