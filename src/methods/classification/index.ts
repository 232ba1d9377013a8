export type { BandwidthScore } from "./bandwidth.js";
export { type EnsembleMember, KnnEnsemble } from "./ensemble.js";
export { fitKnnEnsemble, type KnnEnsembleOptions, type KnnEnsembleParameters } from "./fit-ensemble.js";
export { fitKnn, type KnnOptions, type KnnParameters } from "./fit-knn.js";
export {
  fitKernelClassifier,
  KernelClassifier,
  type KernelClassifierOptions,
  type KernelClassifierParameters,
} from "./kernel-classifier.js";
export type { Kernel, KernelName } from "./kernel-weights.js";
export { KnnClassifier, KnnModel, KnnRegression, type LeaveOneOutClasses, type LeaveOneOutValues } from "./knn.js";
export type { KScore } from "./leave-one-out.js";
export { type MergedNeighbors, mergeNeighbors } from "./neighbor-lists.js";
export { CurveModel } from "./curve-model.js";
export { fitRocket, Rocket, type RocketOptions, type RocketParameters } from "./rocket.js";
