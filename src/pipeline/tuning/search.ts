import { groups } from "d3-array";
import { type ErrorCode, TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job } from "../../core/job.js";
import { inParts } from "../../core/parts.js";
import { selectTraining } from "../../estimator/columns.js";
import { learnFeatures } from "../../estimator/features.js";
import type { Split } from "../../estimator/folds.js";
import { applyEstimator } from "../../estimator/run.js";
import { Table } from "../../table/table.js";
import { bestGuess, type Outcome } from "../cross-validate.js";
import type { PipelinePlan } from "../fit-pipeline.js";
import { learnerRows } from "../learner-input.js";
import { Task } from "../task.js";
import type { Dimension } from "./grid.js";
/** One combination of values, while it is scored. */
export interface Trial {
  places: number[];
  plan: Required<PipelinePlan>;
  /** One for each split so far. */
  outcomes: Outcome[];
  /** Why it could not be fitted, after which it is tried no more. */
  failure?: TensorFdaError;
}

/** Errors that say nothing about a candidate. */
const FATAL: readonly ErrorCode[] = ["ABORTED", "BACKEND_UNAVAILABLE", "DEVICE_ERROR", "DISPOSED"];

/** Scores all trials on one split. A step is fitted once for all the trials that agree on it and on those before it. */
export async function runTrials(
  job: Job,
  task: Task,
  trials: readonly Trial[],
  dimensions: readonly Dimension[],
  split: Split,
): Promise<void> {
  const training = task.take(split.train);
  job.own(training.data);
  const guess = bestGuess(training);
  const descend = async (group: readonly Trial[], stage: number, train: Table, test: Table): Promise<void> => {
    const branches = groups(
      group.filter(({ failure }) => !failure),
      ({ places }) => places.filter((_, at) => dimensions[at].stage === stage).join(),
    );
    await inParts(job, branches, ([, members]) =>
      job.scope(async () => {
        const { steps, learner, warn } = members[0].plan;
        try {
          if (stage < steps.length) {
            const { method, id, model } = await job.part(0, 0.2, () => steps[stage].fit(job, train, training, warn));
            const [next, held] = await job.part(0.2, 0.3, () =>
              inParts(job, [train, test], (data) => method.apply(job, id, model, data)),
            );
            return await job.part(0.3, 1, () => descend(members, stage + 1, next, held));
          }
          const { estimator, model, curve } = await job.part(0, 0.7, () => learner.fit(job, train, training, warn));
          const rows = await learnerRows(
            job,
            estimator,
            test,
            { curve, features: learnFeatures(job.caller, train) },
            model,
          );
          const { predictions = [] } = await job.part(0.7, 1, () => applyEstimator(job, estimator, model, rows));
          for (const { outcomes } of members) outcomes.push({ ...split, predictions, guess });
        } catch (error) {
          if (!(error instanceof TensorFdaError) || FATAL.includes(error.code)) throw error;
          for (const member of members) member.failure = error;
        }
      }),
    );
  };
  const held = job.own(job.own(task.data.take(split.test)).select([...task.features]));
  await descend(trials, 0, await selectTraining(job, training.data, task.features), held);
}
