import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { readOptions } from "../../core/options.js";
import type { Label } from "../../estimator/labels.js";
import { expectTable, type Table } from "../../table/table.js";
import { isPlainObject } from "../../estimator/parameters.js";
import { asStep, Step, type StepMethod, type StepReplay } from "./step.js";

/** What a user's step is told while it learns. */
export interface FitContext<P> {
  /** The step's parameters. */
  parameters: Readonly<P>;
  /** The target of each training row; `undefined` where the pipeline is fitted on a table. */
  labels: readonly Label[] | undefined;
  /** The signal of the call, to pass on. */
  signal: AbortSignal | undefined;
}

/** What a user's step is told while it transforms. */
export interface TransformContext<P, S> {
  /** The step's parameters. */
  parameters: Readonly<P>;
  /** What `fit` returned. */
  state: S;
  /** The signal of the call, to pass on. */
  signal: AbortSignal | undefined;
}

/** A user's own step. To be saved, its parameters and state must be plain data, typed arrays, dates or curves. */
export interface CustomStep<P extends object, S> {
  /** Names the step in messages and saved files. */
  id: string;
  /** Settings that `clone` can change. */
  parameters?: P;
  /** Learns from the feature columns of the training rows. Leave it out if there is nothing to learn. */
  fit?(data: Table, context: FitContext<P>): S | Promise<S>;
  /** Returns a table of the same rows, such as `data.withColumns(...)`. The pipeline disposes both tables. */
  transform(data: Table, context: TransformContext<P, S>): Table | Table<unknown> | Promise<Table | Table<unknown>>;
}

interface CustomModel {
  parameters: object;
  state?: unknown;
  transform: CustomStep<object, unknown>["transform"];
}

export const CUSTOM_STEP: StepReplay<CustomModel> = {
  kind: "custom",
  readsScalars: true,
  apply: applyCustomStep,
  state: (s) =>
    s.object({
      parameters: s.custom<object>(isPlainObject),
      state: s.optional(s.unknown),
      transform: s.custom<CustomModel["transform"]>((value) => typeof value === "function"),
    }),
};

export function customStep<P extends object, S>(definition: CustomStep<P, S>): Step<P> {
  const read = readOptions("steps.custom", definition, ["id", "parameters", "fit", "transform"]);
  const given = read.check<P>("parameters", "an object without a field id", (p) => isPlainObject(p) && !("id" in p));
  const learn = read.check<CustomStep<P, S>["fit"]>("fit", "a function", (value) => typeof value === "function");
  const transform = read.raw("transform") as CustomModel["transform"];
  if (typeof transform !== "function") throw read.invalid("transform", "a function");
  if (read.raw("id") === undefined) throw read.invalid("id", "a string that is not empty");
  const method: StepMethod<CustomModel> = {
    ...CUSTOM_STEP,
    async fit(job, data, { id, parameters, task }) {
      const context = { parameters: parameters as P, labels: task?.labels, signal: job.nested().signal };
      return { parameters, state: await asStep(job, id, [], async () => learn?.(data, context)), transform };
    },
  };
  return new Step(method, { ...(given as P), id: definition.id });
}

function applyCustomStep(
  job: Job,
  id: string,
  { parameters, state, transform }: CustomModel,
  data: Table,
): Promise<Table> {
  return asStep(job, id, [], async () => {
    // The function gets a table of its own, which it may return or dispose.
    const own = job.own(data.drop([]));
    const result: unknown = await transform(own, { parameters, state, signal: job.nested().signal });
    expectTable(job.caller, "the result of transform", result);
    if (job.own(result).length === data.length) return result;
    const problem = `transform gave ${result.length} rows for ${data.length}; a step must keep every row`;
    throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
  });
}
