import type { Job } from "../../core/job.js";
import { solveRidge } from "../../linalg/least-squares.js";
import type { Table } from "../../table/table.js";
import { centredFeatures, type MissingFeatureRule, type RidgeModel, scaleColumns } from "./linear-model.js";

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

/** Ridge regression (Hoerl and Kennard, 1970), in float64: the features of a spectrum are nearly collinear. */
export async function trainRidge(
  job: Job,
  data: Table,
  targets: readonly number[],
  { penalty, missing = "error" }: RidgeParameters,
): Promise<RidgeModel> {
  const z = await centredFeatures(job, data, missing);
  const scales = await scaleColumns(job, z);
  const intercept = targets.reduce((mean, value, row) => mean + (value - mean) / (row + 1), 0);
  const y = Float64Array.from(targets, (value) => value - intercept);
  const fit = await solveRidge(job, z, y, penalty);
  const coefficients = Array.from(fit.coefficients, (value, j) => value / scales[j]);
  return { kind: "ridge", means: z.means, coefficients, intercept, penalty: fit.penalty, missing };
}
