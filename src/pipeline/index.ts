export type { InputColumn } from "../estimator/columns.js";
export { crossValidate, type CrossValidateOptions, CrossValidation, type Fold } from "./cross-validate.js";
export { fitPipeline, type FitPipelineOptions, type PipelineOptions } from "./fit-pipeline.js";
export { type CurveOption, learners } from "./learners/catalog.js";
export type { LdaParameters } from "../methods/classification/lda.js";
export { Learner, type LearnerKind, type LearntModel, type NeighborModel } from "./learners/learner.js";
export type { LdaModel, LinearModel, MissingFeatureRule, RidgeModel } from "../methods/regression/linear-model.js";
export type { RidgeParameters } from "../methods/regression/ridge.js";
export { accuracy, confusionMatrix, ConfusionMatrix, rmse } from "./measures.js";
export type { Model } from "./model.js";
export type { WarningHandler } from "../estimator/parameters.js";
export { Pipeline, type TableSource } from "./pipeline.js";
export {
  holdout,
  type HoldoutOptions,
  kFold,
  type KFoldOptions,
  type ResamplingOptions,
  type Split,
} from "./resampling.js";
export { standardTask, type StandardTaskName } from "./standard-tasks.js";
export {
  type CurveStepParameters,
  type FeatureStepParameters,
  type StepMaker,
  steps,
  type Steps,
} from "./steps/catalog.js";
export type { CustomStep, FitContext, TransformContext } from "./steps/custom.js";
export { Step, type StepIdentity, type StepKind } from "./steps/step.js";
export { task, Task, type TaskOptions } from "./task.js";
