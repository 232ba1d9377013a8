import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Resource } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { abortable } from "../core/abortable.js";
import { DisposableResult } from "../core/disposable.js";
import { exportTensor } from "../core/export-tensor.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { show } from "../core/options.js";
import { inParts } from "../core/parts.js";
import { Result } from "../core/result.js";
import { isStream, STREAM_PROGRESS_RATE } from "../curves/batches.js";
import { noteCoverage } from "../estimator/coverage.js";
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
import type { Outputs, RequestedOutputs } from "../estimator/outputs.js";
import { applyEstimator, resourcesOf } from "../estimator/run.js";
import { learnerRows } from "./learner-input.js";
import type { FittedLearner } from "./learner.js";
import type { LearntModel } from "./learnt-model.js";
import { advance, type FittedStep } from "./steps/step.js";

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

function resourcesIn({ steps, learner }: PipelineState): Resource[] {
  return [...steps.flatMap(({ method, model }) => method.resources?.(model) ?? []), ...resourcesOf(learner?.model)];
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
    super(resourcesIn(state));
    this.inputs = state.inputs;
    this.stepIds = state.steps.map(({ id }) => id);
    this.featureNames = featureNames(state.features);
    this.model = state.learner?.model as LearntModel | undefined;
    this.classes = state.learner?.estimator.classes?.(this.model);
    this.state = state;
  }

  /** @internal Takes the models over from the job, which owns the pipeline instead. */
  static of(job: Job, state: PipelineState): Pipeline {
    for (const resource of resourcesIn(state)) job.keep(resource);
    return job.own(new Pipeline(state));
  }

  /** One label or number a row, of the target's type. A learner without a target gives its clusters or scores. */
  async predict<R>(data: TableSource<R>, options?: RunOptions): Promise<Label[]> {
    return runJob("predict", options, [], (job) =>
      this.#collect(job, data, {}, ({ predictions, clusters, scores }) => predictions ?? clusters ?? scores),
    );
  }

  /** Each class's probability: one row a row of the table, in the order of `classes`. */
  async probabilities<R>(data: TableSource<R>, options?: RunOptions): Promise<number[][]> {
    return runJob("probabilities", options, [], (job) => {
      if (this.state.learner?.estimator.target && !this.classes) {
        throw new TensorFdaError("INVALID_INPUT", job.caller, "a regression has no probabilities; use predict");
      }
      return this.#collect(job, data, { probabilities: true }, ({ probabilities }) => probabilities);
    });
  }

  /** Every output of the learner, from one pass over the rows. Any `curves` are the caller's to dispose. */
  async outputs<R>(data: Table<R>, options?: RunOptions): Promise<Outputs> {
    return runJob("outputs", options, [], async (job) => {
      const outputs = await this.apply(job, data, { probabilities: true, neighbors: true });
      if (outputs.curves) job.keep(outputs.curves);
      return outputs;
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

  /** @internal The inputs, the steps and the learner. */
  protected override describe(): string {
    const { inputs, rows, target, learner } = this.state;
    const purpose = learner?.estimator.target ? ` for ${show(target)}` : "";
    const chain = [...this.stepIds.map(show), ...(learner ? [learner.estimator.kind + purpose] : [])];
    const title = `Pipeline fitted on ${rows} rows of ${inputs.map(({ name }) => show(name)).join(", ")}`;
    const detail = this.model instanceof Result ? `\n${String(this.model)}` : "";
    return `${title}: ${chain.join(" -> ") || "no steps"}${detail}`;
  }

  /** @internal */
  async featureValues(job: Job, data: unknown): Promise<FeatureMatrix> {
    const { features, rows } = this.state;
    const replayed = await this.#replay(job, data, 0.9);
    expectFeatures(job.caller, replayed, features, rows);
    return featureMatrix(job, replayed, features, { missing: null, unseen: "" });
  }

  /** @internal */
  async apply(job: Job, data: unknown, requested: RequestedOutputs): Promise<Outputs> {
    const { learner, features, steps } = this.state;
    if (!learner) {
      const problem = "the pipeline has no learner; use transform or toTensor, or fit it with one of learners";
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    }
    const share = steps.length / (steps.length + 1);
    const replayed = await this.#replay(job, data, share);
    const { estimator, model, curve } = learner;
    const rows = await learnerRows(job, estimator, replayed, { curve, features }, model);
    return job.part(share, 1, () => applyEstimator(job, estimator, model, rows, requested));
  }

  async #collect<T>(
    job: Job,
    data: unknown,
    requested: RequestedOutputs,
    pick: (outputs: Outputs) => T[] | undefined,
  ): Promise<T[]> {
    const listFor = async (rows: unknown): Promise<T[]> => {
      const outputs = await this.apply(job, rows, requested);
      const list = pick(outputs);
      if (list) return list;
      const problem = `the learner gives only ${Object.keys(outputs).join(" and ")}; use outputs`;
      throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
    };
    if (!isStream(data)) return listFor(data);
    const batches: T[][] = [];
    for await (const batch of abortable(job, data)) {
      if (batch?.length === 0) continue;
      const [from, to] = [batches.length, batches.length + 1].map((seen) => 1 - (1 - STREAM_PROGRESS_RATE) ** seen);
      batches.push(await job.part(from, to, () => job.scope(() => listFor(batch))));
    }
    if (batches.length === 0) throw new TensorFdaError("INVALID_INPUT", job.caller, "the stream holds no rows");
    return batches.flat() as T[];
  }

  async #replay(job: Job, given: unknown, share: number): Promise<Table> {
    const { inputs, steps } = this.state;
    this.assertLive(job.caller, "the pipeline");
    let data = selectInputs(job, given, inputs);
    // Without steps, a learner's own model knows better what to expect.
    const curveInputs = steps.length > 0 || !(this.model instanceof Result) ? inputs.filter(({ grid }) => grid) : [];
    for (const { name, grid = [], hasGaps } of curveInputs) {
      const place = (note: string): string => (curveInputs.length > 1 ? `Column ${show(name)}: ${note}` : note);
      await job.rewordNotes(place, async () => noteCoverage(job, data.findCurves(job.caller, name), grid, hasGaps));
    }
    await job.part(0, share, () => inParts(job, steps, async (step) => (data = await advance(job, step, data))));
    return data;
  }
}
