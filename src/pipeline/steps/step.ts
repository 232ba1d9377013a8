import type { Resource } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { readOptions, show } from "../../core/options.js";
import { printsAs } from "../../core/result.js";
import type { Savable } from "../../estimator/estimator.js";
import { describeCall, snapshot, type WarningHandler } from "../../estimator/parameters.js";
import { problemOf } from "../../core/problem.js";
import type { Target } from "../../estimator/run.js";
import type { Table } from "../../table/table.js";

/** The `kind` of a step: the name of a member of `steps`, or of one of your own. */
export type StepKind = string;

/** What every step has besides its parameters. */
export interface StepIdentity {
  /** Names the step in messages and saved files. Default: its kind, numbered if that occurs twice. */
  id?: string;
}

/** What a step is told besides the features of the training rows. */
export interface StepTraining {
  id: string;
  parameters: object;
  task: Target | undefined;
  warn: WarningHandler;
}

/** How a step's model `M` is applied to a table, and saved. */
export interface StepReplay<M = unknown> extends Savable<M> {
  /** Whether it may read columns other than curves. */
  readsScalars: boolean;
  /** The job owns the new table. */
  apply(job: Job, id: string, model: M, data: Table): Promise<Table>;
  /** What the pipeline must dispose. */
  resources?(model: M): Resource[];
}

export interface StepMethod<M = unknown> extends StepReplay<M> {
  /** The names of the parameters; `undefined` if any will do. */
  names?: readonly string[];
  fit(job: Job, data: Table, training: StepTraining): Promise<M>;
}

export interface FittedStep {
  method: StepReplay;
  id: string;
  model: unknown;
}

/** One stage of a pipeline, with its parameters. Made by `steps`. It is immutable: fitting it leaves it as it was. */
export class Step<P extends object = object> {
  /** Which member of `steps` made it. */
  readonly kind: StepKind;
  /** Names the step in messages and saved files. */
  readonly id: string;
  /** The parameters as given. */
  readonly parameters: Readonly<P>;
  readonly #method: StepMethod;

  /** @internal */
  constructor(method: StepMethod, given: (P & StepIdentity) | undefined) {
    const read = readOptions(`steps.${method.kind}`, given, ["id", ...(method.names ?? Object.keys(given ?? {}))]);
    this.kind = method.kind;
    this.id =
      read.check("id", "a string that is not empty", (id) => typeof id === "string" && id !== "") ?? method.kind;
    this.parameters = snapshot(Object.fromEntries(Object.entries(given ?? {}).filter(([name]) => name !== "id")) as P);
    this.#method = method;
    printsAs(this, () => describeCall(`steps.${this.kind}`, this.parameters));
  }

  /** A step of the same kind with some parameters, or the id, changed. */
  clone(changes?: Partial<P> & StepIdentity): Step<P> {
    readOptions("clone", changes, ["id", ...(this.#method.names ?? Object.keys(changes ?? {}))]);
    return new Step(this.#method, { id: this.id, ...this.parameters, ...changes });
  }

  /** @internal Of a custom step, those that it was given. */
  get parameterNames(): readonly string[] {
    return this.#method.names ?? Object.keys(this.parameters);
  }

  /** @internal */
  async fit(job: Job, data: Table, task: Target | undefined, warn: WarningHandler): Promise<FittedStep> {
    const { id, parameters } = this;
    return { method: this.#method, id, model: await this.#method.fit(job, data, { id, parameters, task, warn }) };
  }
}

/** Replays a fitted step, and disposes `data`: the next step needs only the result, which the job owns. */
export async function advance(job: Job, { method, id, model }: FittedStep, data: Table): Promise<Table> {
  const result = await method.apply(job, id, model, data);
  data.dispose();
  return result;
}

/** Runs part of a step, and puts the step and its columns in front of any note or error of ours. */
export async function asStep<T>(job: Job, id: string, columns: readonly string[], work: () => Promise<T>): Promise<T> {
  const place = `${show(id)}${columns.length > 0 ? ` on ${columns.map(show).join(" and ")}` : ""}`;
  try {
    return await job.rewordNotes((note) => `Step ${place}: ${note}`, work);
  } catch (cause) {
    if (!(cause instanceof TensorFdaError) || cause.code === "ABORTED") throw cause;
    throw new TensorFdaError(cause.code, job.caller, `step ${place}: ${problemOf(cause)}`, {
      cause,
    });
  }
}
