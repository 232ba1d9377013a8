import type { Job } from "../../core/job.js";
import { type OptionReader, readOptions } from "../../core/options.js";
import { CurveModel, type Scores, type Wanted } from "../../methods/classification/curve-model.js";
import type { KnnEnsemble } from "../../methods/classification/ensemble.js";
import type { KernelClassifier } from "../../methods/classification/kernel-classifier.js";
import type { KnnClassifier, KnnRegression } from "../../methods/classification/knn.js";
import type { Label } from "../../estimator/labels.js";
import type { Table } from "../../table/table.js";
import type { FeatureColumn } from "../../estimator/features.js";
import { snapshot, type WarningHandler } from "../../estimator/parameters.js";
import type { Task } from "../task.js";
import { featuresAsCurves } from "./curve-input.js";
import { type LinearModel, scoreLinear } from "../../methods/regression/linear-model.js";

/** A fitted model that compares curves. */
export type NeighborModel = KnnClassifier | KnnRegression | KernelClassifier | KnnEnsemble;

/** What a learner fits. */
export type LearntModel = NeighborModel | LinearModel;

/** The names of the members of `learners`. */
export type LearnerKind = "knn" | "kernelClassifier" | "knnEnsemble" | "ridge" | "lda";

export interface FittedLearner {
  kind: LearnerKind;
  model: LearntModel;
  /** The column that a neighbour model compares; without it, the features are taken as a vector. */
  curve?: string;
}

/** The job owns the model. */
export type Trainer = (
  job: Job,
  data: Table,
  task: Task,
  warn: WarningHandler,
) => Promise<{ model: LearntModel; curve?: string }>;

export interface LearnerMethod<Name extends string = string> {
  kind: LearnerKind;
  names: readonly Name[];
  /** Checks the parameters. */
  prepare(read: OptionReader<Name>): Trainer;
}

/** A method with its parameters, to end a pipeline. Made by `learners`. It is immutable, and never holds data. */
export class Learner<P extends object = object> {
  /** Which member of `learners` made it. */
  readonly kind: LearnerKind;
  /** The parameters as given. */
  readonly parameters: Readonly<P>;
  readonly #method: LearnerMethod;
  readonly #train: Trainer;

  /** @internal */
  constructor(method: LearnerMethod, parameters: P | undefined) {
    this.kind = method.kind;
    this.parameters = snapshot(parameters ?? ({} as P));
    this.#method = method;
    this.#train = method.prepare(readOptions(`learners.${method.kind}`, this.parameters, method.names));
  }

  /** A learner of the same kind with some parameters changed. */
  clone(changes?: Partial<P>): Learner<P> {
    readOptions("clone", changes, this.#method.names);
    return new Learner(this.#method, { ...this.parameters, ...changes });
  }

  /** @internal The job owns the model. */
  async fit(job: Job, data: Table, task: Task, warn: WarningHandler): Promise<FittedLearner> {
    return { kind: this.kind, ...(await this.#train(job, data, task, warn)) };
  }
}

export function classesOf(model: LearntModel): readonly Label[] | undefined {
  return "classes" in model ? model.classes : undefined;
}

export async function scoreLearner(
  job: Job,
  { model, curve }: FittedLearner,
  data: Table,
  features: readonly FeatureColumn[],
  wanted: Wanted,
): Promise<Scores<Label>> {
  if (!(model instanceof CurveModel)) return scoreLinear(job, model, data, features, wanted);
  const x = curve === undefined ? await featuresAsCurves(job, data, features) : data.findCurves(job.caller, curve);
  return model.score(job, x, wanted);
}
