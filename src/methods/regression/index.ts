export type { Covariates } from "./covariates.js";
export {
  type CoefficientSurface,
  CurveRegression,
  type CurveRegressionOptions,
  type CurveRegressionParameters,
  fitCurveRegression,
} from "./curve-regression.js";
export { fitRegression, type RegressionOptions, type RegressionParameters } from "./fit-regression.js";
export { fitKernelRegression, KernelRegression, type KernelRegressionOptions } from "./kernel-regression.js";
export type { LdaModel, LinearModel, RidgeModel } from "./linear-model.js";
export { type CurveEffects, fitRandomEffects, RandomEffects } from "./random-effects.js";
export { Regression, type RegressionMethod, type RegressionPredictOptions, type RegressionTerm } from "./regression.js";
export type { RidgeParameters } from "./ridge.js";
