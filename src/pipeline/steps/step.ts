import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { readOptions, show } from "../../core/options.js";
import type { Label } from "../../estimator/labels.js";
import type { Table } from "../../table/table.js";
import { snapshot, type WarningHandler } from "../../estimator/parameters.js";
import { problemOf } from "../../estimator/problem.js";
import type { FittedColumnStep } from "./column-step.js";
import type { FittedCustomStep } from "./custom.js";

/** The names of the members of `steps`. */
export type StepKind =
  "interpolate" | "smooth" | "derive" | "scaleRange" | "extract" | "flatten" | "fpca" | "crossCorrelation" | "custom";

/** What every step has besides its parameters. */
export interface StepIdentity {
  /** Names the step in messages and saved files. Default: its kind, numbered if that occurs twice. */
  id?: string;
}

/** What a step may know of the training rows besides their features. */
export interface Training {
  labels: readonly Label[] | undefined;
  warn: WarningHandler;
}

/** What a step has learnt: plain data and users' functions, and nothing on a device. */
export type FittedStep = FittedColumnStep | FittedCustomStep;

export interface StepMethod<P extends object> {
  kind: StepKind;
  /** The names of the parameters; `undefined` for a user's own. */
  names?: readonly string[];
  fit(job: Job, data: Table, step: Step<P>, training: Training): Promise<FittedStep>;
}

/** One stage of a pipeline, with its parameters. Made by `steps`. It is immutable: fitting it leaves it as it was. */
export class Step<P extends object = object> {
  /** Which member of `steps` made it. */
  readonly kind: StepKind;
  /** Names the step in messages and saved files. */
  readonly id: string;
  /** The parameters as given. */
  readonly parameters: Readonly<P>;
  readonly #method: StepMethod<P>;

  /** @internal */
  constructor(method: StepMethod<P>, given: (P & StepIdentity) | undefined) {
    const read = readOptions(`steps.${method.kind}`, given, ["id", ...(method.names ?? Object.keys(given ?? {}))]);
    this.kind = method.kind;
    this.id =
      read.check("id", "a string that is not empty", (id) => typeof id === "string" && id !== "") ?? method.kind;
    this.parameters = snapshot(Object.fromEntries(Object.entries(given ?? {}).filter(([name]) => name !== "id")) as P);
    this.#method = method;
  }

  /** A step of the same kind with some parameters, or the id, changed. */
  clone(changes?: Partial<P> & StepIdentity): Step<P> {
    readOptions("clone", changes, ["id", ...(this.#method.names ?? Object.keys(changes ?? {}))]);
    return new Step(this.#method, { id: this.id, ...this.parameters, ...changes });
  }

  /** @internal */
  fit(job: Job, data: Table, training: Training): Promise<FittedStep> {
    return this.#method.fit(job, data, this, training);
  }
}

/** Runs part of a step, and puts the step and its columns in front of any error of ours. */
export async function asStep<T>(job: Job, id: string, columns: readonly string[], work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof TensorFdaError) || cause.code === "ABORTED") throw cause;
    const place = `step ${show(id)}${columns.length > 0 ? ` on ${columns.map(show).join(" and ")}` : ""}`;
    throw new TensorFdaError(cause.code, job.caller, `${place}: ${problemOf(cause)}`, {
      cause,
    });
  }
}
