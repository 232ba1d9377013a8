import type { RunOptions } from "../../core/job.js";
import type { FpcaOptions } from "../../methods/decomposition/fit.js";
import type { DeriveOptions } from "../../methods/calculus/derive.js";
import type { FeatureOptions } from "../../methods/summaries/extract-features.js";
import type { InterpolateOptions } from "../../curves/interpolation/interpolate.js";
import type { SmoothOptions } from "../../methods/smoothing/smooth.js";
import { columnStep } from "./column-step.js";
import { type CustomStep, customStep } from "./custom.js";
import type { Step, StepIdentity } from "./step.js";

/** The parameters of a step on curves: the options of the function behind it, and the columns to treat. */
export type CurveStepParameters<Options> = Omit<Options, keyof RunOptions> & {
  /** The curve columns to treat. Default: all. */
  columns?: readonly string[];
};

/** The parameters of a step that turns curves into columns of numbers. */
export type FeatureStepParameters<Options> = CurveStepParameters<Options> & {
  /** Whether the treated curve columns leave the table. Default `true`, but `false` for `crossCorrelation`. */
  drop?: boolean;
};

/** Makes a step from its parameters and, optionally, an id. */
export type StepMaker<P extends object> = (parameters?: P & StepIdentity) => Step<P>;

/** The type of `steps`. */
export interface Steps {
  /** As `interpolate`. A grid rule is resolved on the training rows, and new curves are put on that grid. */
  interpolate: StepMaker<CurveStepParameters<InterpolateOptions>>;
  /** As `smooth`. A default window is chosen on the training rows. */
  smooth: StepMaker<CurveStepParameters<SmoothOptions>>;
  /** As `derive`. */
  derive: StepMaker<CurveStepParameters<DeriveOptions>>;
  /** As `scaleRange`. The map is that of the training curves' domain. */
  scaleRange: StepMaker<CurveStepParameters<{ lower?: number; upper?: number }>>;
  /** As `extractFeatures`: columns such as `x_mean`. */
  extract: StepMaker<FeatureStepParameters<FeatureOptions>>;
  /** One column for each point of the training grid: `x_1`, `x_2`, …. Curves are read there by their own rule. */
  flatten: StepMaker<FeatureStepParameters<object>>;
  /** Scores on the training rows' principal components, as `fitFpca` finds them: `x_pc_1`, `x_pc_2`, …. */
  fpca: StepMaker<FeatureStepParameters<FpcaOptions>>;
  /** The `crossCorrelation` of each pair of curve columns: `a_b_cor`. */
  crossCorrelation: StepMaker<FeatureStepParameters<object>>;
  /** A step of your own. */
  custom<P extends object = object, S = undefined>(definition: CustomStep<P, S>): Step<P>;
}

/**
 * The stages of a pipeline. Each learns from training rows only, and replays that on new rows.
 *
 * @example
 * ```ts
 * const features = [steps.smooth({ method: "savgol", window: 11 }), steps.fpca({ components: 5 })];
 * ```
 */
export const steps: Steps = {
  interpolate: (parameters) => columnStep("interpolate", parameters),
  smooth: (parameters) => columnStep("smooth", parameters),
  derive: (parameters) => columnStep("derive", parameters),
  scaleRange: (parameters) => columnStep("scaleRange", parameters),
  extract: (parameters) => columnStep("extract", parameters),
  flatten: (parameters) => columnStep("flatten", parameters),
  fpca: (parameters) => columnStep("fpca", parameters),
  crossCorrelation: (parameters) => columnStep("crossCorrelation", parameters),
  custom: customStep,
};
