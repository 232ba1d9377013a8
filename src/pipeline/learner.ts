import type { Job } from "../core/job.js";
import { readOptions } from "../core/options.js";
import { printsAs } from "../core/result.js";
import type { Estimator, EstimatorInputs } from "../estimator/estimator.js";
import { describeCall, snapshot, type WarningHandler } from "../estimator/parameters.js";
import { checkParameters, expectEstimator, expectTarget, fitEstimator, type Target } from "../estimator/run.js";
import type { Table } from "../table/table.js";
import { chooseColumns, learnerRows } from "./learner-input.js";

/** The `kind` of a learner: the name of a member of `learners`, or of one of your own. */
export type LearnerKind = string;

/** Where a learner that compares curves finds them. */
export interface CurveOption {
  /** The column to compare. Default: the only curve column; if the steps leave none, the features as a vector. */
  curve?: string;
}

/** Makes a learner of models `M` from its parameters. */
export interface LearnerMaker<P extends object, M = unknown> {
  /** Checks the parameters at once. */
  (parameters?: P): Learner<P, M>;
  /** Tells it from the maker of a step. */
  readonly role: "learner";
  /** The declaration behind it. */
  readonly estimator: Estimator<keyof EstimatorInputs, Record<string, unknown>, M, unknown>;
}

export interface FittedLearner {
  estimator: Estimator;
  model: unknown;
  /** The curve column that it takes, if it takes one. */
  curve?: string;
}

/** A method with its parameters, to end a pipeline. Made by `learners`. It is immutable, and never holds data. */
export class Learner<P extends object = object, M = unknown> {
  /** Never set; it carries the type of what the learner fits. */
  declare readonly modelType?: M;
  /** Which member of `learners` made it. */
  readonly kind: LearnerKind;
  /** The parameters as given. */
  readonly parameters: Readonly<P>;
  /** @internal */
  readonly estimator: Estimator;

  /** @internal */
  constructor(estimator: Estimator, parameters: P | undefined) {
    this.kind = estimator.kind;
    this.parameters = snapshot(parameters ?? ({} as P));
    this.estimator = estimator;
    readOptions(this.#name, this.parameters, this.parameterNames).string("curve");
    checkParameters(this.#name, estimator, this.parameters);
    printsAs(this, () => describeCall(this.#name, this.parameters));
  }

  /** A learner of the same kind with some parameters changed. */
  clone(changes?: Partial<P>): Learner<P, M> {
    readOptions("clone", changes, this.parameterNames);
    return new Learner(this.estimator, { ...this.parameters, ...changes });
  }

  /** @internal The job owns the model. */
  async fit(job: Job, data: Table, task: Target | undefined, warn: WarningHandler): Promise<FittedLearner> {
    const { estimator } = this;
    const given: Record<string, unknown> & CurveOption = this.parameters;
    expectTarget(job.caller, this.#name, estimator, task);
    const { curve, features } = chooseColumns(job.caller, estimator, data, given.curve, warn);
    const parameters = checkParameters(this.#name, estimator, given);
    for (const [name, value] of Object.entries((curve === undefined && estimator.onFeatures) || {})) {
      if (given[name] === undefined) parameters[name] = value;
    }
    const rows = await learnerRows(job, estimator, data, { curve, features }, parameters);
    return { estimator, curve, model: await fitEstimator(job, estimator, rows, parameters, task) };
  }

  get #name(): string {
    return `learners.${this.kind}`;
  }

  /** @internal */
  get parameterNames(): string[] {
    return [...Object.keys(this.estimator.parameters), ...(this.estimator.takes === "curves" ? ["curve"] : [])];
  }
}

/**
 * Turns an estimator into a maker of learners, like the members of `learners`. To load a pipeline that it ends, give
 * the maker to `loadModel` in `kinds`.
 */
export function defineLearner<Takes extends "curves" | "features" | "table", P, M, S = M>(
  estimator: Estimator<Takes, P, M, S>,
): LearnerMaker<Partial<P> & (Takes extends "curves" ? CurveOption : object), M> {
  const declared: unknown = estimator;
  expectEstimator("defineLearner", declared, ["curves", "features", "table"]);
  const make = <Given extends object>(parameters?: Given): Learner<Given, M> => new Learner(declared, parameters);
  return Object.assign(make, { role: "learner" as const, estimator: declared as LearnerMaker<object, M>["estimator"] });
}
