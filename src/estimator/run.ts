import type { Resource } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { isList, readOptions, show } from "../core/options.js";
import { Curves } from "../curves/curves.js";
import type { Estimator, EstimatorContext, EstimatorInputs, Savable, TrainingContext } from "./estimator.js";
import type { FeatureMatrix } from "./features.js";
import { type Label, noteOddClasses, type PredictionType } from "./labels.js";
import { OUTPUT_NAMES, type OutputName, type Outputs, type RequestedOutputs } from "./outputs.js";
import { isPlainObject, readParameters } from "./parameters.js";

// Every call of an estimator's functions is made here.

/** Rows as an estimator takes them. */
export interface EstimatorRows {
  x: EstimatorInputs[keyof EstimatorInputs];
  length: number;
  covariates?: FeatureMatrix;
}

export interface Target {
  target: string;
  type: PredictionType;
  labels: readonly Label[];
}

/** Refuses a declaration that could only fail later, far from its cause. */
export function expectEstimator(
  caller: string,
  estimator: unknown,
  inputs: readonly (keyof EstimatorInputs)[],
): asserts estimator is Estimator {
  const read = readOptions(caller, estimator, Object.keys(estimator ?? {}));
  const expect = (name: string, expected: string, accepts: (value: unknown) => boolean): void => {
    if (!accepts(read.raw(name))) throw read.invalid(name, expected);
  };
  const isFunction = (value: unknown): boolean => typeof value === "function";
  const isOutput = (name: OutputName): boolean => OUTPUT_NAMES.includes(name);
  expect("kind", "a name", (kind) => typeof kind === "string" && kind !== "" && kind !== "pipeline");
  expect("takes", `one of ${inputs.map(show).join(", ")}`, (takes) => inputs.some((input) => input === takes));
  expect("parameters", "an object that declares each parameter", (table) => {
    return isPlainObject(table) && Object.values(table).every(isPlainObject);
  });
  expect("outputs", `a list of some of ${OUTPUT_NAMES.map(show).join(", ")}`, (outputs) => {
    return Array.isArray(outputs) && outputs.length > 0 && outputs.every(isOutput);
  });
  const outputs = read.raw("outputs") as OutputName[];
  for (const name of ["fit", "apply", "state"]) expect(name, "a function", isFunction);
  if (outputs.includes("features")) expect("featureNames", "a function, to name the features", isFunction);
  if (outputs.includes("probabilities")) expect("classes", "a function, to order the probabilities", isFunction);
}

/** Refuses a target that the estimator cannot learn. `name` is what the user calls the estimator. */
export function expectTarget(caller: string, name: string, { target }: Estimator, task: Target | undefined): void {
  if (!target || (task && target.includes(task.type))) return;
  if (!task) {
    throw new TensorFdaError("INVALID_INPUT", caller, `${name} needs a target; fit it on task(table, { target })`);
  }
  const advice =
    task.type === "regression"
      ? 'if its numbers are classes, give the task { type: "classification" }'
      : "use a classifier";
  const problem = `${name} is for ${target[0]}, but the task for ${show(task.target)} is ${task.type}; ${advice}`;
  throw new TensorFdaError("INVALID_OPTION", caller, problem);
}

export function checkParameters(caller: string, { parameters }: Estimator, given: object): Record<string, unknown> {
  return readParameters(readOptions(caller, given, Object.keys(given)), parameters);
}

export function trainingContext<P>(job: Job, parameters: P, task?: Target): TrainingContext<P> {
  return { ...contextOf(job), parameters, labels: task?.labels ?? [], type: task?.type };
}

/** The job owns the model, and what else the fit made is freed. */
export function fitEstimator(
  job: Job,
  estimator: Estimator,
  { x, covariates }: EstimatorRows,
  parameters: Record<string, unknown>,
  task: Target | undefined,
): Promise<unknown> {
  if (estimator.target && task?.type === "classification") {
    noteOddClasses(job, task.labels, 'give the task { type: "regression" }');
  }
  return keepOnly(job, () => estimator.fit(x, { ...trainingContext(job, parameters, task), covariates }), resourcesOf);
}

/** The declared outputs, of the optional ones only those requested. The job owns any curves. */
export async function applyEstimator(
  job: Job,
  estimator: Estimator,
  model: unknown,
  { x, length, covariates }: EstimatorRows,
  requested: RequestedOutputs = {},
): Promise<Outputs> {
  const apply = async (): Promise<Outputs> => {
    const made = { ...(await estimator.apply(model, x, { ...contextOf(job), covariates, requested })) };
    // Curves that are passed through are still the table's.
    return made.curves && made.curves === x ? { ...made, curves: made.curves.share() } : made;
  };
  const outputs = await keepOnly(job, apply, ({ curves }) => resourcesOf(curves));
  const names = outputsOf(estimator, model).filter((name) =>
    name === "probabilities" || name === "neighbors" ? requested[name] : true,
  );
  for (const name of names) {
    const entries = name === "neighbors" ? outputs.neighbors?.rows : outputs[name];
    const expected = length * (name === "features" ? (estimator.featureNames?.(model).length ?? 0) : 1);
    const found = isList(entries) || entries instanceof Curves ? entries.length : "no";
    if (found === expected) continue;
    const problem = `${show(estimator.kind)} gave ${found} ${name} for ${length} rows; its apply must give ${expected}`;
    throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
  }
  return Object.fromEntries(names.map((name) => [name, outputs[name]]));
}

export function outputsOf(estimator: Estimator, model: unknown): OutputName[] {
  return estimator.outputs.filter((name) => name !== "probabilities" || estimator.classes?.(model));
}

export async function saveState<M>(job: Job, savable: Savable<M, unknown>, model: M): Promise<unknown> {
  return savable.save ? savable.save(model, contextOf(job)) : model;
}

/** The job owns the model. */
export async function loadState(job: Job, savable: Savable<unknown>, state: unknown): Promise<unknown> {
  const model = savable.load ? await savable.load(state, contextOf(job)) : state;
  for (const resource of resourcesOf(model)) job.own(resource);
  return model;
}

/** The model, if it has to be disposed. */
export function resourcesOf(model: unknown): Resource[] {
  return typeof (model as Partial<Resource> | undefined)?.dispose === "function" ? [model as Resource] : [];
}

function contextOf(job: Job): EstimatorContext {
  return { job, run: job.nested() };
}

/** Frees all that `work` makes, but for the resources of its result, which the job owns. */
async function keepOnly<T>(job: Job, work: () => T | Promise<T>, resources: (result: T) => Resource[]): Promise<T> {
  const result = await job.scope(async () => {
    const made = await work();
    for (const resource of resources(made)) job.keep(resource);
    return made;
  });
  for (const resource of resources(result)) job.own(resource);
  return result;
}
