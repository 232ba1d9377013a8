export type { LdaParameters } from "../methods/classification/lda.js";
export { crossValidate, type CrossValidateOptions, CrossValidation, type Fold } from "./cross-validate.js";
export { fitPipeline, type FitPipelineOptions, type PipelineOf, type PipelineOptions } from "./fit-pipeline.js";
export { learners, steps, type Steps } from "./kinds.js";
export { type CurveOption, defineLearner, Learner, type LearnerKind, type LearnerMaker } from "./learner.js";
export type { LearntModel, NeighborModel, PredictionOf } from "./learnt-model.js";
export { accuracy, confusionMatrix, ConfusionMatrix, rmse } from "./measures.js";
export type { LoadedModel, Model } from "./model.js";
export { Pipeline, type TableSource } from "./pipeline.js";
export { holdout, type HoldoutOptions, kFold, type KFoldOptions, type ResamplingOptions } from "./resampling.js";
export type { KindMaker } from "./saved/records.js";
export { standardTask, type StandardTaskName } from "./standard-tasks.js";
export {
  type CurveStepParameters,
  defineStep,
  type FeatureStepParameters,
  type StepDefinition,
  type StepMaker,
} from "./steps/column-step.js";
export type { CustomStep, FitContext, TransformContext } from "./steps/custom.js";
export { Step, type StepIdentity, type StepKind } from "./steps/step.js";
export { task, Task, type TaskOptions } from "./task.js";
export type { TuningGrid } from "./tuning/grid.js";
export { type Candidate, tune, type TuneOptions, Tuning } from "./tuning/tune.js";
