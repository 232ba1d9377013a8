import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { Nearest } from "../../../kernels/pairs/top-k.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { formatTable } from "../../core/text-table.js";
import type { CurveSource } from "../../curves/batches.js";
import type { Curves, Id } from "../../curves/curves.js";
import type { Comparison } from "../distance/comparison.js";
import type { ReferenceSet } from "../distance/reference-set.js";
import { describeComparison, fingerprint } from "./comparison-text.js";
import { CurveModel, type Predictions } from "./curve-model.js";
import type { RequestedOutputs } from "../../estimator/outputs.js";
import type { Label } from "../../estimator/labels.js";
import { type KScore, leaveOneOutError, nearestOthers } from "./leave-one-out.js";
import type { Neighbors, Weighting } from "../../estimator/neighbors.js";
import { ClassVoter, type Voter } from "./votes.js";

/** A kNN model apart from its training curves and labels. */
export interface KnnSettings {
  comparison: Comparison;
  k: number;
  weighting: Weighting;
  kScores: readonly KScore[];
}

/** What kNN classifiers and regressions share. Made by `fitKnn`. */
export abstract class KnnModel<L extends Label = Label> extends CurveModel<L> {
  /** The number of neighbours: the one given, or the best of several by leave-one-out. */
  readonly k: number;
  /** The leave-one-out error of each `k` tried; empty if only one was given. */
  readonly kScores: readonly KScore[];
  /** @internal */
  readonly settings: KnnSettings;
  /** @internal */
  readonly voter: Voter<L>;
  readonly #references: ReferenceSet;
  #fingerprint?: string | null;

  /** @internal Takes the references over. */
  constructor(references: ReferenceSet, voter: Voter<L>, settings: KnnSettings) {
    super([references]);
    this.k = settings.k;
    this.kScores = settings.kScores;
    this.settings = settings;
    this.voter = voter;
    this.#references = references;
  }

  /** The `k` nearest training curves of each new curve. The result is plain data; see also `mergeNeighbors`. */
  async neighbors(x: CurveSource, options?: RunOptions): Promise<Neighbors<L>> {
    return runJob("neighbors", options, [], async (job) => {
      const { neighbors } = await this.score(job, x, { neighbors: true });
      return neighbors as Neighbors<L>;
    });
  }

  /** @internal The settings, and the error of each `k` tried. */
  protected override describe(): string {
    const { comparison, weighting } = this.settings;
    const kind = this.voter instanceof ClassVoter ? "classifier" : "regression";
    const votes = weighting === "distance" ? ", weighted by distance" : "";
    const title = `kNN ${kind} on ${this.training.length} curves: k = ${this.k}, ${describeComparison(comparison)}${votes}`;
    const rows = this.kScores.map(({ k, error }) => [k, error]);
    return rows.length > 0 ? `${title}\n${formatTable(["k", "leave-one-out error"], rows)}` : title;
  }

  /** @internal */
  get training(): Curves {
    return this.#references.curves;
  }

  /** @internal */
  protected async scoreOthers(options: RunOptions | undefined): Promise<Predictions<L> & { error: number }> {
    return runJob("leaveOneOut", options, [], async (job) => {
      this.assertLive(job.caller, "the model");
      const { k, voter } = this;
      const others = await nearestOthers(job, this.#references, k);
      const scores = this.noScores({ probabilities: true });
      await this.#append(job, others, scores);
      return { ...scores, error: await leaveOneOutError(job, voter, others, { k, listed: k }) };
    });
  }

  /** @internal */
  protected override noScores(requested: RequestedOutputs): Predictions<L> {
    const classes = this.voter instanceof ClassVoter ? (this.voter as ClassVoter<L>).labels.classes : null;
    const scores = super.noScores({ probabilities: requested.probabilities && classes !== null });
    if (!requested.neighbors) return scores;
    const { training, k, settings } = this;
    const search = {
      k,
      weighting: settings.weighting,
      classes,
      count: training.length,
      hasIds: training.layout.ids !== null,
      fingerprint: (this.#fingerprint ??= fingerprint(settings.comparison, training.points)),
    };
    return { ...scores, neighbors: { rows: [], ids: [], distances: [], labels: [], search } };
  }

  /** @internal */
  protected async addScores(job: Job, batch: Curves, scores: Predictions<L>): Promise<void> {
    await this.#append(job, await this.#references.nearest(job, batch, this.k), scores);
  }

  async #append(job: Job, nearest: Nearest, { predictions, probabilities, neighbors }: Predictions<L>): Promise<void> {
    const { k, voter } = this;
    const { ids } = this.training.layout;
    const classCount = probabilities && voter instanceof ClassVoter ? voter.labels.classes.length : 0;
    await inBlocks(quietly(job), nearest.rows.length / k, 32 * k + 4 * classCount, (from, to) => {
      for (let start = from * k; start < to * k; start += k) {
        predictions.push(voter.predict(nearest, start, k));
        if (voter instanceof ClassVoter) probabilities?.push(voter.shares(nearest, start, k));
        if (!neighbors) continue;
        const [rows, distances] = [new Array<number>(k), new Array<number>(k)];
        const [names, labels] = [new Array<Id>(k), new Array<L>(k)];
        for (let rank = 0; rank < k; rank++) {
          const row = (rows[rank] = nearest.rows[start + rank]);
          distances[rank] = nearest.distances[start + rank];
          names[rank] = ids ? ids[row] : row;
          labels[rank] = voter.labelOf(row);
        }
        neighbors.rows.push(rows);
        neighbors.ids.push(names);
        neighbors.distances.push(distances);
        neighbors.labels.push(labels);
      }
    });
  }
}

/** Each training curve classified by the others. */
export interface LeaveOneOutClasses<L extends Label = Label> {
  /** One label a training curve. */
  predictions: L[];
  /** Vote shares, in the order of the model's `classes`. */
  probabilities: number[][];
  /** The share of right labels. */
  accuracy: number;
}

/** Each training curve's value predicted from the others. */
export interface LeaveOneOutValues {
  /** One value a training curve. */
  predictions: number[];
  /** The root mean squared error. */
  rmse: number;
}

/** A k-nearest-neighbour classifier. Made by `fitKnn`. */
export class KnnClassifier<L extends Label = Label> extends KnnModel<L> {
  /** The distinct training labels, sorted. */
  get classes(): readonly L[] {
    return (this.voter as ClassVoter<L>).labels.classes;
  }

  /** Each class's share of the vote: one row a curve, in the order of `classes`. */
  async probabilities(x: CurveSource, options?: RunOptions): Promise<number[][]> {
    return this.classShares(x, options);
  }

  /** Classifies each training curve by the others, from one neighbour search. */
  async leaveOneOut(options?: RunOptions): Promise<LeaveOneOutClasses<L>> {
    const { predictions, probabilities = [] } = await this.scoreOthers(options);
    const right = predictions.filter((label, row) => label === this.voter.labelOf(row)).length;
    return { predictions, probabilities, accuracy: right / predictions.length };
  }
}

/** A k-nearest-neighbour regression, which predicts the mean of the neighbours' values. Made by `fitKnn`. */
export class KnnRegression extends KnnModel<number> {
  /** Predicts each training curve's value from the others, from one neighbour search. */
  async leaveOneOut(options?: RunOptions): Promise<LeaveOneOutValues> {
    const { predictions, error } = await this.scoreOthers(options);
    return { predictions, rmse: error };
  }
}
