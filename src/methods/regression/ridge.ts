import type { Job } from "../../core/job.js";
import type { Estimator } from "../../estimator/estimator.js";
import type { FeatureMatrix, MissingFeatureRule } from "../../estimator/features.js";
import { matrix } from "../../linalg/matrix.js";
import { ridgePath } from "../../linalg/ridge.js";
import { linearPredictors, MISSING_FEATURES, type RidgeModel, standardizeFeatures } from "./linear-model.js";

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
  async apply({ means, coefficients, intercept }, z, { job }) {
    const { values } = await linearPredictors(job, z, means, [coefficients]);
    return { predictions: Array.from(values, (value) => intercept + value) };
  },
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
  features: FeatureMatrix,
  targets: readonly number[],
  { penalty: given, missing }: CheckedParameters,
): Promise<RidgeModel> {
  const { z, means, factors } = await standardizeFeatures(job, features);
  const intercept = targets.reduce((mean, value, row) => mean + (value - mean) / (row + 1), 0);
  const y = new Float64Array(targets).map((value) => value - intercept);
  const path = await ridgePath(job, z, matrix(1, z.rows, y));
  const penalty = given ?? path.chooseByGcv();
  const coefficients = Array.from((await path.coefficients(penalty)).values, (value, j) => value * factors[j] || 0);
  return { kind: "ridge", means: Array.from(means), coefficients, intercept, penalty, missing };
}
