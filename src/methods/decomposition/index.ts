export { fitFpca, type FpcaOptions } from "./fit.js";
export { Fpca, type FpcaJson, type ReconstructBandOptions, type ReconstructOptions } from "./fpca.js";
export type { FpcaCompletion, Rotation, ScoreMethod } from "./state.js";
export { type FpcaSums, fpcaSums, mergeFpcaSums } from "./sums.js";
