export {
  type BoxplotOptions,
  type BoxplotStats,
  boxplotStats,
  type CentralEnvelope,
  type DepthFunction,
  type FenceFunction,
} from "./boxplot-stats.js";
export { covariance } from "./covariance.js";
export { crossCorrelation, crossCovariance, type CrossOptions } from "./cross-correlation.js";
export { depth, type DepthOptions } from "./depth.js";
export type { DepthMethod } from "./depth-methods.js";
export { extractFeatures, type FeatureFunction, type FeatureName, type FeatureOptions } from "./extract-features.js";
export { pointwise, type PointwiseMoment, type PointwiseOptions, type PointwiseStatistic } from "./pointwise.js";
export { summarize, type SummarizeOptions, type Summary } from "./summarize.js";
export { type FoundPoints, where, type WhereOptions } from "./where.js";
