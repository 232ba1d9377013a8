import type { Job, RunOptions } from "../core/job.js";
import type { Curves } from "../curves/curves.js";
import type { Table } from "../table/table.js";
import type { InputColumn } from "./columns.js";
import type { FeatureColumn, FeatureMatrix, MissingFeatureRule } from "./features.js";
import type { Label, PredictionType } from "./labels.js";
import type { OutputName, Outputs, RequestedOutputs } from "./outputs.js";
import type { ParameterTable } from "./parameters.js";
import type { StateSchema, StateSchemas } from "./state.js";

/** What an estimator receives, by the name in its `takes`. It must not dispose any of it. */
export interface EstimatorInputs {
  /** One curve column. */
  curves: Curves;
  /** Two curve columns of the same rows. For steps only. */
  curvePair: readonly [Curves, Curves];
  /** All columns as numbers; a fresh copy, which may be overwritten. For learners only. */
  features: FeatureMatrix;
  /** The columns as they are. For learners only. */
  table: Table;
}

/** What every function of an estimator is told. */
export interface EstimatorContext {
  /** The signal and the progress of the call, to pass on as options. */
  run: RunOptions;
  /** The scalar columns as numbers, if the estimator declares `covariates` and there are any. */
  covariates?: FeatureMatrix;
  /** @internal */
  job: Job;
}

/** What an estimator is told while it learns. */
export interface TrainingContext<P> extends EstimatorContext {
  /** Checked, with the declared defaults filled in. */
  parameters: P;
  /** The target of each row; empty if there is no target. */
  labels: readonly Label[];
  /** Whether the labels are classes or numbers; `undefined` if there is no target. */
  type: PredictionType | undefined;
  /** For `partial` and `merge` of a method that takes several rounds: the model that the last one gave. */
  previous?: unknown;
}

/** What an estimator is told while it treats new rows. */
export interface ApplyContext extends EstimatorContext {
  /** The optional outputs that will be used. Others need not be computed. */
  requested: RequestedOutputs;
}

/** How a fitted model `M` is written to a file as the plain state `S`, and read again. */
export interface Savable<M, S = M> {
  /** Names the method in files and messages. */
  kind: string;
  /** The form of the state, which is checked on saving and on loading. A learner's is an `object`. */
  state(schemas: StateSchemas): StateSchema<S>;
  /** Default: the model is its own state. */
  save?(model: M, context: EstimatorContext): S | Promise<S>;
  /** The reverse of `save`. */
  load?(state: S, context: EstimatorContext): M | Promise<M>;
}

/**
 * The declaration of a method that learns a model `M` under parameters `P`. Pipelines, cross-validation, model files,
 * the command and the server know a method through this alone.
 */
export interface Estimator<
  Takes extends keyof EstimatorInputs = keyof EstimatorInputs,
  P = Record<string, unknown>,
  M = unknown,
  S = M,
> extends Savable<M, S> {
  /** What it does, in one line. */
  help: string;
  /** What it learns from, and is applied to. */
  takes: Takes;
  /** The types of target that it can learn. Leave it out if it needs no target. */
  target?: readonly PredictionType[];
  /** Whether a learner on curves also takes the scalar columns. */
  covariates?: boolean;
  /** Whether a step takes all channels of a column together. Otherwise each has a model of its own. */
  joinsChannels?: boolean;
  /** Lets a learner on curves take each row's features as a curve where no curves are left, with these defaults. */
  onFeatures?: Partial<NoInfer<P>>;
  /** Its parameters by name. */
  parameters: ParameterTable<P>;
  /** What `apply` gives. `probabilities` counts only for a model that has `classes`. */
  outputs: readonly OutputName[];
  /** Learns a model. If that has a `dispose` method, its pipeline calls it. */
  fit(x: EstimatorInputs[Takes], context: TrainingContext<P>): M | Promise<M>;
  /** The outputs for new rows. Those of one row must not depend on the other rows. */
  apply(model: M, x: EstimatorInputs[Takes], context: ApplyContext): Outputs | Promise<Outputs>;
  /** The sorted classes of a classifier, which order its `probabilities`. */
  classes?(model: M): readonly Label[] | undefined;
  /** The names of the output `features`. Each is put after the name of its curve column. */
  featureNames?(model: M): string[];
  /** @internal How far rounding typically moves each feature of these rows, so that no learner takes that for variation. */
  featureErrors?(model: M, x: EstimatorInputs[Takes], job: Job): Promise<ArrayLike<number>>;
  /** How many features a model takes, so that a file that names another number is refused. */
  featureCount?(model: M): number;
  /** With `"mean"`, missing features and unseen text arrive as NaN, for the estimator to fill. Default: refused. */
  missingFeatures?(settings: P | M): MissingFeatureRule;
  /** Sums up one shard of the training rows as plain JSON, for `merge`. */
  partial?(x: EstimatorInputs[Takes], context: TrainingContext<P>): unknown;
  /** The model of all shards, from their results of `partial` in order. */
  merge?(parts: readonly unknown[], context: TrainingContext<P>): M | Promise<M>;
  /** Whether a model from `merge` needs another round over all shards, with itself as `previous`. Default: never. */
  needsRound?(model: M): boolean;
  /** The outputs of one model of all shards, from those that each shard's own model gave for the same new rows. */
  mergeOutputs?(outputs: readonly Outputs[]): Outputs;
  /** @internal For a model that has a public class, and so is saved and served without a pipeline. */
  standalone?: Standalone<M>;
  /** @internal The columns that a model needs in new rows: all for one of a table, and otherwise its covariates. */
  inputs?(model: M): readonly InputColumn[];
}

export interface Standalone<M> {
  modelClass: { prototype: object; [Symbol.hasInstance](value: unknown): boolean };
  /** Any curves on the training grid. A model of a table has none. */
  curves?(model: M): Curves;
  covariates?(model: M): readonly FeatureColumn[];
}

/** An estimator whose output is `features`. */
export interface FeatureEstimator<Takes extends keyof EstimatorInputs, P, M, S = M> extends Estimator<Takes, P, M, S> {
  /** The names of the features. */
  featureNames(model: M): string[];
}
