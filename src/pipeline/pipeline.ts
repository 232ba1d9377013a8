import type { Tensor2D } from "@tensorflow/tfjs-core";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { abortable } from "../core/abortable.js";
import { DisposableResult } from "../core/disposable.js";
import { exportTensor } from "../core/export-tensor.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { show } from "../core/options.js";
import { inParts } from "../core/parts.js";
import { isStream, STREAM_PROGRESS_RATE } from "../curves/batches.js";
import { CurveModel, type Scores, type Wanted } from "../methods/classification/curve-model.js";
import type { Label } from "../estimator/labels.js";
import type { Table } from "../table/table.js";
import { type InputColumn, selectInputs } from "../estimator/columns.js";
import {
  expectFeatures,
  type FeatureColumn,
  featureMatrix,
  type FeatureMatrix,
  featureNames,
} from "../estimator/features.js";
import { classesOf, type FittedLearner, type LearntModel, scoreLearner } from "./learners/learner.js";
import { advance } from "./steps/apply.js";
import type { FittedStep } from "./steps/step.js";

/** All that a pipeline has learnt. */
interface PipelineState {
  inputs: readonly InputColumn[];
  steps: readonly FittedStep[];
  /** The scalar columns that the steps leave. */
  features: readonly FeatureColumn[];
  /** The number of training rows. */
  rows: number;
  target?: string;
  learner?: FittedLearner;
}

/** Rows in one table, or in a stream of tables that stay the caller's to dispose. */
export type TableSource<R> = Table<R> | AsyncIterable<Table<R>>;

/** Fitted steps, and perhaps a learner, to replay on new rows. Made by `fitPipeline`. */
export class Pipeline extends DisposableResult {
  /** The columns that new rows must have. */
  readonly inputs: readonly InputColumn[];
  /** The ids of the steps, in order. */
  readonly stepIds: readonly string[];
  /** The names of the columns of `toTensor`. */
  readonly featureNames: readonly string[];
  /** What the learner fitted; it stays the pipeline's to dispose. */
  readonly model: LearntModel | undefined;
  /** The sorted classes, if the pipeline ends in a classifier. */
  readonly classes: readonly Label[] | undefined;
  /** @internal */
  readonly state: PipelineState;

  private constructor(state: PipelineState) {
    super(state.learner?.model instanceof CurveModel ? [state.learner.model] : []);
    this.inputs = state.inputs;
    this.stepIds = state.steps.map(({ id }) => id);
    this.featureNames = featureNames(state.features);
    this.model = state.learner?.model;
    this.classes = this.model && classesOf(this.model);
    this.state = state;
  }

  /** @internal Takes the learner's model over from the job, which owns the pipeline instead. */
  static of(job: Job, state: PipelineState): Pipeline {
    if (state.learner?.model instanceof CurveModel) job.keep(state.learner.model);
    return job.own(new Pipeline(state));
  }

  /** One label or number a row, of the target's type. */
  async predict<R>(data: TableSource<R>, options?: RunOptions): Promise<Label[]> {
    return runJob("predict", options, [], (job) => this.#collect(job, data, {}, ({ predictions }) => predictions));
  }

  /** Each class's probability: one row a row of the table, in the order of `classes`. */
  async probabilities<R>(data: TableSource<R>, options?: RunOptions): Promise<number[][]> {
    return runJob("probabilities", options, [], (job) => {
      if (this.model && !this.classes) {
        throw new TensorFdaError("INVALID_INPUT", job.caller, "a regression has no probabilities; use predict");
      }
      return this.#collect(job, data, { probabilities: true }, ({ probabilities = [] }) => probabilities);
    });
  }

  /** A new table of the feature columns after all the steps. */
  async transform<R>(data: Table<R>, options?: RunOptions): Promise<Table> {
    return runJob("transform", options, [], (job) => this.#replay(job, data, 1));
  }

  /**
   * The features as a float32 `[rows, features]` tensor on the active backend, which the caller disposes. Text becomes
   * one 0/1 column a level, and missing values NaN.
   */
  async toTensor<R>(data: Table<R>, options?: RunOptions): Promise<Tensor2D> {
    return runJob("toTensor", options, [], async (job) => {
      const { values, rows, columns } = await this.featureValues(job, data);
      return exportTensor(job, values, [rows, columns]);
    });
  }

  /** The inputs, the steps and the learner. */
  override toString(): string {
    const { inputs, rows, target, learner } = this.state;
    const chain = [...this.stepIds.map(show), ...(learner ? [`${learner.kind} for ${show(target)}`] : [])];
    const title = `Pipeline fitted on ${rows} rows of ${inputs.map(({ name }) => show(name)).join(", ")}`;
    const detail = this.model instanceof CurveModel ? `\n${String(this.model)}` : "";
    return `${title}: ${chain.join(" -> ") || "no steps"}${detail}`;
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  /** @internal */
  async featureValues(job: Job, data: unknown): Promise<FeatureMatrix> {
    const { features, rows } = this.state;
    const replayed = await this.#replay(job, data, 0.9);
    expectFeatures(job.caller, replayed, features, rows);
    return featureMatrix(job, replayed, features, { missing: null, unseen: "" });
  }

  /** @internal All that is wanted, from one pass over the rows. */
  async score(job: Job, data: unknown, wanted: Wanted): Promise<Scores<Label>> {
    const { learner, features, steps } = this.state;
    if (!learner) {
      const problem = "the pipeline has no learner; use transform or toTensor, or fit it with one of learners";
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    }
    const share = steps.length / (steps.length + 1);
    const replayed = await this.#replay(job, data, share);
    return job.part(share, 1, () => scoreLearner(job, learner, replayed, features, wanted));
  }

  async #collect<T>(job: Job, data: unknown, wanted: Wanted, pick: (scores: Scores<Label>) => T[]): Promise<T[]> {
    if (!isStream(data)) return pick(await this.score(job, data, wanted));
    const batches: T[][] = [];
    for await (const batch of abortable(job, data)) {
      if (batch?.length === 0) continue;
      const [from, to] = [batches.length, batches.length + 1].map((seen) => 1 - (1 - STREAM_PROGRESS_RATE) ** seen);
      batches.push(pick(await job.part(from, to, () => job.scope(() => this.score(job, batch, wanted)))));
    }
    if (batches.length === 0) throw new TensorFdaError("INVALID_INPUT", job.caller, "the stream holds no rows");
    return batches.flat() as T[];
  }

  async #replay(job: Job, given: unknown, share: number): Promise<Table> {
    const { inputs, steps } = this.state;
    this.assertLive(job.caller, "the pipeline");
    let data = selectInputs(job, given, inputs);
    await job.part(0, share, () => inParts(job, steps, async (step) => (data = await advance(job, step, data))));
    return data;
  }
}
