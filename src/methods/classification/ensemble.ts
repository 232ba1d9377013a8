import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Job, RunOptions } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import type { CurveSource } from "../../curves/batches.js";
import type { Curves } from "../../curves/curves.js";
import type { Metric } from "../distance/metric.js";
import type { Comparison } from "../distance/comparison.js";
import type { ReferenceSet } from "../distance/reference-set.js";
import { describeMetric } from "./comparison-text.js";
import { CurveModel, type Predictions } from "./curve-model.js";
import { type Coded, type Label, likeliest } from "../../estimator/labels.js";
import { ClassVoter } from "./votes.js";

/** One kNN classifier of an ensemble. */
export interface EnsembleMember {
  /** What it compares. */
  metric: Metric;
  /** The order of the derivative that it compares. */
  derivative: number;
  /** Its number of neighbours. */
  k: number;
  /** Its share of the ensemble's probabilities. */
  weight: number;
  /** Its own leave-one-out Brier score: 0 is perfect, 2 the worst. */
  brier: number;
}

/** The members that differ only in `k`, which increases; one search serves them all. */
export interface MemberGroup {
  comparison: Comparison;
  members: { k: number; weight: number; brier: number }[];
}

/** A weighted mean of kNN classifiers that look at different features of the curves. Made by `fitKnnEnsemble`. */
export class KnnEnsemble<L extends Label = Label> extends CurveModel<L> {
  /** The distinct training labels, sorted. */
  readonly classes: readonly L[];
  /** Every member tried, by metric, derivative and `k`. The weights sum to 1, and show which features matter. */
  readonly members: readonly EnsembleMember[];
  /** The leave-one-out Brier score that the weights reach. They were fitted to it, so it is optimistic. */
  readonly brier: number;
  /** @internal */
  readonly labels: Coded<L>;
  /** @internal */
  readonly groups: readonly MemberGroup[];
  readonly #references: ReadonlyMap<MemberGroup, ReferenceSet>;

  /** @internal Takes the references over: those of each group that has any weight. */
  constructor(
    references: ReadonlyMap<MemberGroup, ReferenceSet>,
    labels: Coded<L>,
    groups: readonly MemberGroup[],
    brier: number,
  ) {
    super([...references.values()]);
    this.classes = labels.classes;
    this.members = groups.flatMap(({ comparison: { metric, derivative }, members }) =>
      members.map((member) => ({ metric, derivative, ...member })),
    );
    this.brier = brier;
    this.labels = labels;
    this.groups = groups;
    this.#references = references;
  }

  /** The weighted mean of the members' vote shares: one row a curve, in the order of `classes`. */
  async probabilities(x: CurveSource, options?: RunOptions): Promise<number[][]> {
    return this.classShares(x, options);
  }

  /** @internal The members that have any weight, heaviest first. */
  protected override describe(): string {
    const used = this.members.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
    const rows = used.map((m) => [describeMetric(m.metric), m.derivative, m.k, m.weight, m.brier]);
    const size = `${used.length} of ${this.members.length} members used`;
    const title = `kNN ensemble on ${this.training.length} curves: ${size}, Brier score ${formatNumber(this.brier)}`;
    return `${title}\n${formatTable(["metric", "derivative", "k", "weight", "Brier"], rows)}`;
  }

  /** @internal */
  get training(): Curves {
    const [first] = this.#references.values();
    return first.curves;
  }

  /** @internal */
  protected async addScores(job: Job, batch: Curves, { predictions, probabilities }: Predictions<L>): Promise<void> {
    const voter = new ClassVoter(this.labels, "uniform");
    const sums = Array.from({ length: batch.length }, () => this.classes.map(() => 0));
    await inParts(job, [...this.#references], async ([group, references]) => {
      const members = group.members.filter(({ weight }) => weight > 0);
      const listed = members[members.length - 1].k;
      const nearest = await references.nearest(job, batch, listed);
      await inBlocks(quietly(job), batch.length, 8 * members.length * (listed + this.classes.length), (from, to) => {
        for (let i = from; i < to; i++) {
          for (const { k, weight } of members) {
            voter.shares(nearest, i * listed, k).forEach((share, code) => (sums[i][code] += weight * share));
          }
        }
      });
    });
    for (const row of sums) {
      // The weights sum to 1 only within rounding, and a probability must not pass 1.
      const shares = row.map((sum) => Math.min(1, sum));
      predictions.push(likeliest(this.classes, shares));
      probabilities?.push(shares);
    }
  }
}
