import type { Job } from "../../core/job.js";
import type { Estimator } from "../../estimator/estimator.js";
import type { FeatureMatrix, MissingFeatureRule } from "../../estimator/features.js";
import { solveRidge } from "../../linalg/least-squares.js";
import { centreColumns, linearPredictor, MISSING_FEATURES, type RidgeModel, scaleColumns } from "./linear-model.js";

/** Parameters of `learners.ridge`. */
export interface RidgeParameters {
  /**
   * The weight of the squared coefficients of the standardised features against the sum of squared errors; 0 gives
   * least squares. Default: chosen on the training rows by generalised cross-validation.
   */
  penalty?: number;
  /** What to do about a missing feature, or text not seen in training. Default `"error"`. */
  missing?: MissingFeatureRule;
}

type CheckedParameters = RidgeParameters & { missing: MissingFeatureRule };

export const ridge: Estimator<"features", CheckedParameters, RidgeModel, Omit<RidgeModel, "kind">> = {
  kind: "ridge",
  help: "Ridge regression on standardised features",
  takes: "features",
  target: ["regression"],
  parameters: {
    penalty: { type: "number", min: 0, help: "The weight of the squared coefficients; 0 gives least squares" },
    missing: MISSING_FEATURES,
  },
  outputs: ["predictions"],
  fit: (z, { job, labels, parameters }) => trainRidge(job, z, labels as number[], parameters),
  apply: async (model, z, { job }) => ({ predictions: await linearPredictor(job, z, model) }),
  featureCount: ({ means }) => means.length,
  missingFeatures: ({ missing }) => missing,
  state: (s) =>
    s.refine(
      s.object({
        means: s.array(s.number),
        coefficients: s.array(s.number),
        intercept: s.number,
        penalty: s.nonNegative,
        missing: s.choice("error", "mean"),
      }),
      ({ means, coefficients }) => coefficients.length === means.length,
    ),
  load: (state) => ({ kind: "ridge", ...state }),
};

/** Ridge regression (Hoerl and Kennard, 1970), in float64: the features of a spectrum are nearly collinear. */
async function trainRidge(
  job: Job,
  z: FeatureMatrix,
  targets: readonly number[],
  { penalty, missing }: CheckedParameters,
): Promise<RidgeModel> {
  const means = await centreColumns(job, z);
  const scales = await scaleColumns(job, z);
  const intercept = targets.reduce((mean, value, row) => mean + (value - mean) / (row + 1), 0);
  const y = Float64Array.from(targets, (value) => value - intercept);
  const fit = await solveRidge(job, z, y, penalty);
  const coefficients = Array.from(fit.coefficients, (value, j) => value / scales[j]);
  return { kind: "ridge", means, coefficients, intercept, penalty: fit.penalty, missing };
}
