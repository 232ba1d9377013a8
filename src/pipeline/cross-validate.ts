import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { type OptionReader, readOptions, show } from "../core/options.js";
import { inParts } from "../core/parts.js";
import { problemOf } from "../core/problem.js";
import { readSeed, seededRandom } from "../core/random.js";
import { Result } from "../core/result.js";
import { formatNumber, formatTable } from "../core/text-table.js";
import { readRows } from "../curves/curves.js";
import { FOLD_OPTIONS, readFolds, type Split } from "../estimator/folds.js";
import { encodeLabels, type Label, likeliest } from "../estimator/labels.js";
import {
  PIPELINE_OPTIONS,
  type PipelineOptions,
  type PipelinePlan,
  readPipelinePlan,
  trainPipeline,
} from "./fit-pipeline.js";
import type { Learner } from "./learner.js";
import { accuracy, confusionMatrix, type ConfusionMatrix, rmse } from "./measures.js";
import { type KFoldOptions, rowsOf } from "./resampling.js";
import { expectTask, type Task } from "./task.js";

/** Options of `crossValidate`. */
export interface CrossValidateOptions extends PipelineOptions, KFoldOptions, RunOptions {
  /** What ends the pipeline; one of `learners`. */
  learner: Learner;
  /** Splits from `holdout` or `kFold`, or your own, in place of `folds`, `stratify` and `seed`. */
  splits?: Split | readonly Split[];
  /** Draws the folds this many times. Default 1. */
  repeats?: number;
}

export const SPLIT_OPTIONS = [...FOLD_OPTIONS, "splits", "repeats"] as const;

/** One split, and how its held-out rows were predicted. */
export interface Fold extends Split {
  /** The measure on the held-out rows. */
  score: number;
  /** The same for always predicting the training rows' commonest class or mean. */
  baseline: number;
}

export interface Outcome extends Split {
  predictions: Label[];
  guess: Label;
}

/** How a pipeline predicts rows that it has not seen. Made by `crossValidate`. */
export class CrossValidation extends Result {
  /** Accuracy for classification, the root mean squared error for regression. */
  readonly measure: "accuracy" | "rmse";
  /** The measure over all held-out rows together. */
  readonly score: number;
  /** The same for always predicting the training rows' commonest class or mean. */
  readonly baseline: number;
  /** Each split with its own score. */
  readonly folds: Fold[];
  /** The held-out rows, in increasing order; a row appears once for each split that holds it out. */
  readonly rows: number[];
  /** The target of each of `rows`. */
  readonly truth: Label[];
  /** The prediction for each of `rows`. */
  readonly predictions: Label[];
  /** Over all held-out rows; `undefined` for regression. */
  readonly confusion: ConfusionMatrix | undefined;

  /** @internal */
  constructor({ type, labels }: Task, outcomes: readonly Outcome[]) {
    super();
    const scoreOf = (rows: number[], predictions: Label[]): number => {
      const truth = rows.map((row) => labels[row]);
      return type === "regression" ? rmse(truth as number[], predictions as number[]) : accuracy(truth, predictions);
    };
    const held = outcomes
      .flatMap(({ test, predictions, guess }) => test.map((row, i) => ({ row, predicted: predictions[i], guess })))
      .sort((a, b) => a.row - b.row);
    const guesses = held.map(({ guess }) => guess);
    this.measure = type === "regression" ? "rmse" : "accuracy";
    this.rows = held.map(({ row }) => row);
    this.truth = this.rows.map((row) => labels[row]);
    this.predictions = held.map(({ predicted }) => predicted);
    this.score = scoreOf(this.rows, this.predictions);
    this.baseline = scoreOf(this.rows, guesses);
    this.folds = outcomes.map(({ train, test, predictions, guess }) => {
      const baseline = scoreOf(test, new Array<Label>(test.length).fill(guess));
      return { train, test, score: scoreOf(test, predictions), baseline };
    });
    this.confusion = type === "regression" ? undefined : confusionMatrix(this.truth, this.predictions);
  }

  /** @internal The score beside its baseline, then one row a fold. */
  protected override describe(): string {
    const guess = this.measure === "rmse" ? "the mean" : "the commonest class";
    const title = `${this.measure} ${formatNumber(this.score)} on ${this.rows.length} held-out rows`;
    const rows = this.folds.map((fold, i) => [i + 1, fold.train.length, fold.test.length, fold.score, fold.baseline]);
    const table = formatTable(["fold", "train", "test", this.measure, "baseline"], rows);
    return `${title}; predicting ${guess} gives ${formatNumber(this.baseline)}\n${table}`;
  }
}

/**
 * Fits the steps and the learner afresh on the training rows of each split, and scores them on its held-out rows.
 *
 * @example
 * ```ts
 * const result = await crossValidate(fuel, { steps: [steps.fpca()], learner: learners.ridge(), folds: 10, seed: 1 });
 * console.log(result.score, result.baseline);
 * ```
 */
export async function crossValidate(task: Task, options: CrossValidateOptions): Promise<CrossValidation> {
  return runJob("crossValidate", options, [...PIPELINE_OPTIONS, ...SPLIT_OPTIONS], async (job, read) => {
    expectTask(job.caller, task);
    const plan = readPredictingPlan(job, read);
    const splits = readSplits(task, read, readSeed(read));
    noteUnseenClasses(job, task, splits);
    const outcomes = await job.rewordNotes(firstOfEachWording(), () =>
      inParts(job, splits, (split) => job.scope(() => runSplit(job, task, plan, split))),
    );
    return new CrossValidation(task, outcomes);
  });
}

export function readPredictingPlan(
  job: Job,
  read: OptionReader<(typeof PIPELINE_OPTIONS)[number]>,
): Required<PipelinePlan> {
  const { learner, ...plan } = readPipelinePlan(job, read);
  if (learner?.estimator.outputs.includes("predictions")) return { ...plan, learner };
  throw read.invalid("learner", "one of learners that predicts the target, such as learners.knn()");
}

async function runSplit(job: Job, task: Task, plan: PipelinePlan, { train, test }: Split): Promise<Outcome> {
  const training = task.take(train);
  job.own(training.data);
  const pipeline = await job.part(0, 0.7, () => trainPipeline(job, training, plan)).catch(among(job, train));
  const heldOut = job.own(task.data.take(test));
  const { predictions = [] } = await job.part(0.7, 1, () => pipeline.apply(job, heldOut, {})).catch(among(job, test));
  return { train, test, predictions, guess: bestGuess(training) };
}

/** Each split says much the same, with counts of its own. */
export function firstOfEachWording(): (note: string) => string | undefined {
  const said = new Set<string>();
  return (note) => {
    const wording = note.replace(/("(?:[^"\\]|\\.)*")|-?\d[\d.,e+-]*/g, "$1");
    if (said.has(wording)) return undefined;
    said.add(wording);
    return note;
  };
}

/** An error counts rows within one side of a split; the user knows only the task's. */
function among(job: Job, rows: readonly number[]): (cause: unknown) => never {
  return (cause) => {
    const row = cause instanceof TensorFdaError ? /\brow (\d+)/.exec(cause.message)?.[1] : undefined;
    if (!(cause instanceof TensorFdaError) || row === undefined || Number(row) >= rows.length) throw cause;
    const problem = `${problemOf(cause)} (row ${row} of this split is row ${rows[Number(row)]} of the task)`;
    throw new TensorFdaError(cause.code, job.caller, problem, { cause });
  };
}

function noteUnseenClasses(job: Job, { type, labels }: Task, splits: readonly Split[]): void {
  if (type === "regression") return;
  for (const { train, test } of splits) {
    const seen = new Set(train.map((row) => labels[row]));
    const row = test.find((held) => !seen.has(labels[held]));
    if (row === undefined) continue;
    return job.note(
      `A split holds out every row of the class ${show(labels[row])}, which then cannot be predicted and lowers the accuracy. Merge rare classes, or leave them out.`,
    );
  }
}

export function bestGuess({ type, labels }: Task): Label {
  if (type === "regression") return (labels as number[]).reduce((sum, value) => sum + value) / labels.length;
  const { classes, codes } = encodeLabels(labels);
  const counts = classes.map(() => 0);
  for (const code of codes) counts[code]++;
  return likeliest(classes, counts);
}

/** The splits that are given, or else folds. Each repeat has a seed of its own. */
export function readSplits(task: Task, read: OptionReader<(typeof SPLIT_OPTIONS)[number]>, seed: number): Split[] {
  if (read.raw("splits") === undefined) {
    const [folds, stratify, seeds] = [read.raw("folds"), read.raw("stratify"), seededRandom(seed)];
    return Array.from({ length: read.integer("repeats", { min: 1 }) ?? 1 }, (_, repeat) =>
      readFolds(
        rowsOf(read.caller, task),
        readOptions(read.caller, { folds, stratify, seed: repeat > 0 ? seeds.below(2 ** 31) : seed }, FOLD_OPTIONS),
      ),
    ).flat();
  }
  const clash = [...FOLD_OPTIONS, "repeats" as const].find((name) => read.raw(name) !== undefined);
  if (clash) throw read.invalid(clash, "left out where splits are given");
  const given = [read.raw("splits")].flat() as (Partial<Split> | null)[];
  if (given.length === 0 || !given.every((split) => split?.train?.length && split.test?.length)) {
    throw read.invalid("splits", "one or more { train, test }, each with at least one row on both sides");
  }
  const { groupOf } = rowsOf(read.caller, task);
  return given.map((split, index) => {
    const [train, test] = [split?.train, split?.test].map((rows) =>
      Array.from(readRows(read.caller, rows, task.length)),
    );
    const seen = new Set(train.map((row) => groupOf?.[row] ?? row));
    const leaked = test.find((row) => seen.has(groupOf?.[row] ?? row));
    if (leaked === undefined) return { train, test };
    const problem = `split ${index} tests on row ${leaked}, but also trains on ${groupOf ? "its group" : "it"}; keep the sides apart`;
    throw new TensorFdaError("INVALID_OPTION", read.caller, problem);
  });
}
