export type { InputColumn } from "./columns.js";
export type {
  ApplyContext,
  Estimator,
  EstimatorContext,
  EstimatorInputs,
  FeatureEstimator,
  Savable,
  TrainingContext,
} from "./estimator.js";
export type { FeatureMatrix, MissingFeatureRule } from "./features.js";
export type { Split } from "./folds.js";
export type { Label, Labels, PredictionType } from "./labels.js";
export type { Neighbors, NeighborSearch, Weighting } from "./neighbors.js";
export type { OutputName, Outputs, RequestedOutputs } from "./outputs.js";
export type { Parameter, ParameterTable, WarningHandler } from "./parameters.js";
export type { ChannelOptions, ChannelWeights } from "./training-grid.js";
export type { StateSchema, StateSchemas } from "./state.js";
