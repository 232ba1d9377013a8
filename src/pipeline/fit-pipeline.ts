import { runJob, type Job, type RunOptions } from "../core/job.js";
import { show, type OptionReader } from "../core/options.js";
import { describeColumns, selectTraining } from "../estimator/columns.js";
import { learnFeatures } from "../estimator/features.js";
import { claimName, readWarningHandler, type WarningHandler } from "../estimator/parameters.js";
import { Table } from "../table/table.js";
import { Learner } from "./learner.js";
import type { LearntModel, PredictionOf } from "./learnt-model.js";
import { Pipeline, type TableSource } from "./pipeline.js";
import { advance, Step, type FittedStep } from "./steps/step.js";
import { expectTask, Task } from "./task.js";

/** What a pipeline is made of. */
export interface PipelineOptions {
  /** The steps, from `steps`, in order. Default: none. */
  steps?: readonly Step[];
  /** What ends the pipeline; one of `learners`. Without it, the pipeline only makes features. */
  learner?: Learner;
  /** Receives each warning, such as of a new column that had to be renamed. Default: `console.warn`. */
  onWarning?: WarningHandler;
}

/** Options of `fitPipeline`. */
export interface FitPipelineOptions extends PipelineOptions, RunOptions {}

/** A pipeline whose learner is known to fit an `M`. */
export type PipelineOf<M> = {
  /** What the learner fitted; it stays the pipeline's to dispose. */
  readonly model: M;
  /** As for any pipeline. */
  predict<R>(data: TableSource<R>, options?: RunOptions): Promise<PredictionOf<M>[]>;
} & Pipeline;

export const PIPELINE_OPTIONS = ["steps", "learner", "onWarning"] as const;

export interface PipelinePlan {
  steps: Step[];
  learner?: Learner;
  warn: WarningHandler;
}

/**
 * Fits each step in turn on a task's feature columns, then the learner on what they leave. For features alone, give no
 * learner. Where nothing needs a target, a table does as well as a task, and all its columns are features.
 *
 * @example
 * ```ts
 * const pipeline = await fitPipeline(fuel, { steps: [steps.fpca({ components: 5 })], learner: learners.ridge() });
 * await pipeline.predict(newRows);
 * ```
 */
export function fitPipeline<R, M extends LearntModel>(
  data: Task | Table<R>,
  options: FitPipelineOptions & { learner: Learner<object, M> },
): Promise<PipelineOf<M>>;
/** The same with a learner of your own, or with none. */
export function fitPipeline<R>(data: Task | Table<R>, options?: FitPipelineOptions): Promise<Pipeline>;
export async function fitPipeline<R>(data: Task | Table<R>, options?: FitPipelineOptions): Promise<Pipeline> {
  return runJob("fitPipeline", options, PIPELINE_OPTIONS, (job, read) => {
    const plan = readPipelinePlan(job, read);
    if (plan.learner?.estimator.target || !(data instanceof Table)) expectTask(job.caller, data);
    return trainPipeline(job, data as Task | Table, plan);
  });
}

export function readPipelinePlan(job: Job, read: OptionReader<(typeof PIPELINE_OPTIONS)[number]>): PipelinePlan {
  const given = read.check<Step[]>(
    "steps",
    "an array of steps, such as [steps.smooth(), steps.fpca()]",
    (value) => Array.isArray(value) && value.every((step) => step instanceof Step),
  );
  const ids = new Set<string>();
  const steps = (given ?? []).map((step) => {
    const id = claimName(step.id, ids);
    if (id === step.id) return step;
    if (step.id === step.kind) return step.clone({ id });
    throw read.invalid("steps", `steps with different ids, not two called ${show(step.id)}`);
  });
  const learner = read.check<Learner>(
    "learner",
    "one of learners, such as learners.knn()",
    (v) => v instanceof Learner,
  );
  return { steps, learner, warn: readWarningHandler(job, read) };
}

/** The job owns the pipeline. */
export async function trainPipeline(job: Job, source: Task | Table, plan: PipelinePlan): Promise<Pipeline> {
  const task = source instanceof Task ? source : undefined;
  const all = source instanceof Task ? source.data : source;
  let data = await selectTraining(job, all, task?.features ?? all.names);
  let inputs = describeColumns(job.caller, data);
  const share = 1 / Math.max(1, plan.steps.length + (plan.learner ? 1 : 0));
  const steps: FittedStep[] = [];
  for (const step of plan.steps) {
    job.stage(share);
    const fitted = await job.part(0, 0.5, () => step.fit(job, data, task, plan.warn));
    steps.push(fitted);
    data = await job.part(0.5, 1, () => advance(job, fitted, data));
  }
  job.stage(share);
  const learner = await job.part(0, 1, async () => plan.learner?.fit(job, data, task, plan.warn));
  // Scalars that a learner on curves never looks at need not be in new rows.
  const onCurves =
    learner?.curve !== undefined && !learner.estimator.covariates && !steps.some(({ method }) => method.readsScalars);
  if (onCurves) inputs = inputs.filter(({ type }) => type === "curves");
  const needed =
    steps.length === 0 && learner?.estimator.takes === "table" && learner.estimator.inputs?.(learner.model);
  if (needed) inputs = [...needed];
  const features = onCurves ? [] : learnFeatures(job.caller, data);
  return Pipeline.of(job, { inputs, steps, features, rows: data.length, target: task?.target, learner });
}
