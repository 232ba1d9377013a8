import { deviation } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { DisposableResult } from "../../core/disposable.js";
import { Job, runJob, type RunOptions } from "../../core/job.js";
import { readOptions } from "../../core/options.js";
import { inParts } from "../../core/parts.js";
import { problemOf } from "../../core/problem.js";
import { readSeed, seededRandom } from "../../core/random.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { FOLD_OPTIONS, readFolds, type Split } from "../../estimator/folds.js";
import type { Label } from "../../estimator/labels.js";
import { describeValue } from "../../estimator/parameters.js";
import {
  bestGuess,
  type CrossValidateOptions,
  CrossValidation,
  firstOfEachWording,
  type Outcome,
  readPredictingPlan,
  readSplits,
  SPLIT_OPTIONS,
} from "../cross-validate.js";
import { PIPELINE_OPTIONS, trainPipeline } from "../fit-pipeline.js";
import { Pipeline, type TableSource } from "../pipeline.js";
import { rowsOf } from "../resampling.js";
import { expectTask, Task } from "../task.js";
import { type Dimension, listCandidates, planOf, readDimensions, type TuningGrid } from "./grid.js";
import { runTrials, type Trial } from "./search.js";
/** Options of `tune`. */
export interface TuneOptions extends CrossValidateOptions {
  /** The values to try. */
  grid: TuningGrid;
  /** `"grid"` (the default) tries every combination, and `"random"` a sample of them. */
  search?: "grid" | "random";
  /** How many combinations a random search tries. Default 20; giving it makes the search random. */
  candidates?: number;
  /** Repeats the whole search on the training rows of this many outer folds, for an honest score. Default: none. */
  outerFolds?: number;
}

/** One combination of values, and how well it predicted. */
export interface Candidate {
  /** By the keys of `grid`. */
  parameters: Record<string, unknown>;
  /** The measure over all held-out rows together. */
  score: number;
  /** The standard deviation of the measure over the splits; 0 for one split. */
  spread: number;
}

const CANDIDATES_SHOWN = 10;

/** The candidates of a search, and the best pipeline. Made by `tune`. */
export class Tuning extends DisposableResult {
  /** Accuracy for classification, the root mean squared error for regression. */
  readonly measure: "accuracy" | "rmse";
  /** The best first; of equals, the earlier in the grid. Those that could not be fitted are left out, with a note. */
  readonly ranking: Candidate[];
  /** The first of `ranking`. Its score flatters it, since it was chosen by that score. */
  readonly best: Candidate;
  /** With `outerFolds`: how the search as a whole predicts rows that it has not seen. */
  readonly nested: CrossValidation | undefined;
  /** The best candidate, fitted on all rows. It is disposed with this result. */
  readonly pipeline: Pipeline;

  /** @internal Takes the pipeline over. */
  constructor(measure: Tuning["measure"], ranking: Candidate[], pipeline: Pipeline, nested?: CrossValidation) {
    super([pipeline]);
    this.measure = measure;
    this.ranking = ranking;
    this.best = ranking[0];
    this.nested = nested;
    this.pipeline = pipeline;
  }

  /** As `pipeline.predict`. */
  predict<R>(data: TableSource<R>, options?: RunOptions): Promise<Label[]> {
    return this.pipeline.predict(data, options);
  }

  /** As `pipeline.probabilities`. */
  probabilities<R>(data: TableSource<R>, options?: RunOptions): Promise<number[][]> {
    return this.pipeline.probabilities(data, options);
  }

  /** @internal */
  protected override describe(): string {
    const { ranking, measure, nested } = this;
    const rows = ranking
      .slice(0, CANDIDATES_SHOWN)
      .map(({ parameters, score, spread }, place) => [
        place + 1,
        ...Object.values(parameters).map((value) => (typeof value === "number" ? value : describeValue(value))),
        score,
        spread,
      ]);
    return [
      `Tuning of ${ranking.length} candidates: the best has ${measure} ${formatNumber(this.best.score)}`,
      formatTable(["rank", ...Object.keys(this.best.parameters), measure, "sd over splits"], rows),
      ...(ranking.length > rows.length ? [`… and ${ranking.length - rows.length} more`] : []),
      ...(nested ? [`Nested ${measure}, on rows that the search has not seen: ${formatNumber(nested.score)}`] : []),
    ].join("\n");
  }
}

const OPTIONS = [...PIPELINE_OPTIONS, ...SPLIT_OPTIONS, "grid", "search", "candidates", "outerFolds"] as const;

/**
 * Cross-validates a pipeline for each combination of some parameters of its steps and learner, on the same splits, and
 * fits the best on all rows.
 *
 * @example
 * ```ts
 * const tuned = await tune(soils, {
 *   steps: [steps.fpca({ pve: 1 })],
 *   learner: learners.knn(),
 *   grid: { "fpca.components": [2, 4, 8], "knn.k": [1, 5] },
 * });
 * await tuned.predict(newRows);
 * ```
 */
export async function tune(task: Task, options: TuneOptions): Promise<Tuning> {
  return runJob("tune", options, OPTIONS, async (job, read) => {
    expectTask(job.caller, task);
    const plan = readPredictingPlan(job, read);
    const dimensions = readDimensions(read, plan);
    const [search, count, outerFolds] = [
      read.choice("search", ["grid", "random"]),
      read.integer("candidates", { min: 1 }),
      read.integer("outerFolds", { min: 2 }),
    ];
    if (search === "grid" && count) throw read.invalid("candidates", 'left out where search is "grid"');
    if (outerFolds && read.raw("splits") !== undefined)
      throw read.invalid("splits", "left out where outerFolds is given");
    const seed = readSeed(read);
    const candidates = listCandidates(
      job.caller,
      dimensions,
      count ?? (search === "random" ? 20 : Infinity),
      seededRandom(seed),
    );
    const plans = candidates.map((places) => planOf(plan, dimensions, places));

    /** The job owns the pipeline. */
    const searchOn = async (
      own: Task,
      splits: Split[],
    ): Promise<{ ranking: Candidate[]; pipeline: Pipeline; measure: Tuning["measure"] }> => {
      const trials: Trial[] = candidates.map((places, at) => ({ places, plan: plans[at], outcomes: [] }));
      await job.part(0, 0.9, () =>
        job.rewordNotes(firstOfEachWording(), () =>
          inParts(job, splits, (split) => job.scope(() => runTrials(job, own, trials, dimensions, split))),
        ),
      );
      const ranked = rank(job, own, trials, dimensions);
      return {
        ranking: ranked.map(({ candidate }) => candidate),
        measure: ranked[0].measure,
        pipeline: await job.part(0.9, 1, () => trainPipeline(job, own, ranked[0].plan)),
      };
    };

    const share = 1 / (1 + (outerFolds ?? 0));
    const { ranking, pipeline, measure } = await job.part(0, share, () => searchOn(task, readSplits(task, read, seed)));
    if (!outerFolds) return new Tuning(measure, ranking, job.keep(pipeline));
    const outer = readFolds(
      rowsOf(job.caller, task),
      readOptions(job.caller, { folds: outerFolds, stratify: read.raw("stratify"), seed: seed + 1 }, FOLD_OPTIONS),
    );
    const scoreOuter = async (split: Split): Promise<Outcome> => {
      const inner = task.take(split.train);
      job.own(inner.data);
      const found = await job.rewordNotes(
        () => undefined,
        () => searchOn(inner, readSplits(inner, read, seed)),
      );
      const { predictions = [] } = await job.part(1, 1, () =>
        found.pipeline.apply(job, job.own(task.data.take(split.test)), {}),
      );
      return { ...split, predictions, guess: bestGuess(inner) };
    };
    const outcomes = await job.part(share, 1, () => inParts(job, outer, (split) => job.scope(() => scoreOuter(split))));
    return new Tuning(measure, ranking, job.keep(pipeline), new CrossValidation(task, outcomes));
  });
}

function rank(
  job: Job,
  task: Task,
  trials: readonly Trial[],
  dimensions: readonly Dimension[],
): (Pick<Trial, "plan"> & Pick<Tuning, "measure"> & { candidate: Candidate })[] {
  const parametersOf = ({ places }: Trial): Candidate["parameters"] =>
    Object.fromEntries(dimensions.map(({ key, values }, at) => [key, values[places[at]]]));
  const failed = trials.filter(({ failure }) => failure);
  const failure = failed[0]?.failure;
  if (failure) {
    const problem = `${failed.length} of the ${trials.length} candidates could not be fitted; the first, ${describeValue(parametersOf(failed[0]))}: ${problemOf(failure)}`;
    if (failed.length === trials.length)
      throw new TensorFdaError(failure.code, job.caller, problem, { cause: failure });
    job.note(`${problem}.`);
  }
  const ranked = trials
    .filter((trial) => !trial.failure)
    .map((trial) => {
      const { measure, score, folds } = new CrossValidation(task, trial.outcomes);
      return {
        plan: trial.plan,
        measure,
        candidate: { parameters: parametersOf(trial), score, spread: deviation(folds, (fold) => fold.score) ?? 0 },
      };
    });
  return ranked.sort((a, b) => (a.candidate.score - b.candidate.score) * (a.measure === "rmse" ? 1 : -1));
}
