export { fitFpca, type FpcaOptions } from "./fit.js";
export { Fpca, type FpcaJson, type ReconstructOptions } from "./fpca.js";
export type { FpcaCompletion, ScoreMethod } from "./state.js";
export { type FpcaSums, fpcaSums, mergeFpcaSums } from "./sums.js";
