import type { Job } from "../../core/job.js";
import { dot, rowsOf } from "../../linalg/vectors.js";
import type { Table } from "../../table/table.js";
import { centredFeatures, type MissingFeatureRule, type RidgeModel, scaleColumns } from "./linear-model.js";
import { combine, principalAxes } from "./principal-axes.js";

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
  const { values, axes } = await principalAxes(job, z);
  const moments = await combine(job, rowsOf(z.values, z.columns), (_, row) => y[row]);
  const loads = axes.map((axis) => dot(axis, moments));
  const chosen = penalty ?? choosePenalty(values, loads, y);
  const standardised = await combine(job, axes, (_, r) => loads[r] / (values[r] + chosen), z.columns);
  const coefficients = Array.from(standardised, (value, j) => value / scales[j]);
  return { kind: "ridge", means: z.means, coefficients, intercept, penalty: chosen, missing };
}

/** Minimises `RSS / (n - edf)^2` over ten penalties a decade, from 1e3 down to 1e-9 times the largest eigenvalue. */
function choosePenalty(values: readonly number[], loads: readonly number[], y: Float64Array): number {
  const explained = loads.map((load, r) => (load * load) / values[r]);
  const unexplained = Math.max(0, dot(y, y) - explained.reduce((sum, part) => sum + part, 0));
  let best = { penalty: 0, score: Infinity };
  for (let step = 30; step >= -90 && values.length > 0; step--) {
    const penalty = values[0] * 10 ** (step / 10);
    const shrunk = values.map((value) => penalty / (value + penalty));
    const freedom = shrunk.reduce((sum, share) => sum + share, y.length - 1 - values.length);
    // With more features than rows the score is 0/0 near an exact fit, and no guide.
    if (freedom < 1 && best.score < Infinity) break;
    const score = shrunk.reduce((sum, share, r) => sum + share * share * explained[r], unexplained) / freedom ** 2;
    if (score < best.score) best = { penalty, score };
  }
  return best.penalty;
}
