import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { show } from "../core/options.js";
import { curves } from "../curves/create.js";
import type { Estimator } from "../estimator/estimator.js";
import {
  expectFeatures,
  expectFewLevels,
  type FeatureColumn,
  featureMatrix,
  type GapPolicy,
  learnFeatures,
  type MissingFeatureRule,
} from "../estimator/features.js";
import type { WarningHandler } from "../estimator/parameters.js";
import type { EstimatorRows } from "../estimator/run.js";
import type { Table } from "../table/table.js";

/** The columns that a learner reads. */
interface LearnerColumns {
  curve?: string;
  features: readonly FeatureColumn[];
}

/** Of training rows: the named or only curve column and any covariates, or else all columns as features. */
export function chooseColumns(
  caller: string,
  { kind, takes, covariates, onFeatures }: Estimator,
  data: Table,
  named: string | undefined,
  warn: WarningHandler,
): LearnerColumns {
  if (takes === "table") return { features: [] };
  const names = named === undefined ? data.curveNames : [named];
  if (takes === "features" || (onFeatures && names.length === 0)) {
    const features = learnFeatures(caller, data);
    expectFeatures(caller, data, features, data.length);
    return { features };
  }
  if (names.length === 0) {
    throw new TensorFdaError("INVALID_INPUT", caller, `learners.${kind} needs curves, but the steps leave none`);
  }
  if (names.length > 1) {
    const problem = `the learner compares one curve column, but gets ${names.map(show).join(", ")}; name one with { curve }, or turn them into features`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem);
  }
  const [curve] = names;
  if (covariates) {
    const features = learnFeatures(caller, data);
    expectFewLevels(caller, features, data.length);
    return { curve, features };
  }
  if (named === undefined && data.names.length > 1) {
    const others = data.names.filter((name) => name !== curve);
    const listed = others.slice(0, 5).map(show).join(", ") + (others.length > 5 ? ", …" : "");
    warn(`the learner compares only ${show(curve)} and ignores ${listed}; confirm that with { curve: ${show(curve)} }`);
  }
  return { curve, features: [] };
}

/** A table's rows in the form that the estimator takes. `settings` are its parameters in training, and later its model. */
export async function learnerRows(
  job: Job,
  estimator: Estimator,
  data: Table,
  { curve, features }: LearnerColumns,
  settings: unknown,
): Promise<EstimatorRows> {
  const { length } = data;
  if (estimator.takes === "table") return { x: data, length };
  const policy = gapPolicy(estimator.missingFeatures?.(settings));
  if (estimator.takes === "features") return { x: await featureMatrix(job, data, features, policy), length };
  if (curve === undefined) {
    const { values, columns } = await featureMatrix(job, data, features, policy);
    return { x: job.own(curves(values, { grid: Array.from({ length: columns }, (_, j) => j + 1) })), length };
  }
  const x = data.findCurves(job.caller, curve);
  if (!estimator.covariates || features.length === 0) return { x, length };
  return { x, length, covariates: await featureMatrix(job, data, features, policy) };
}

function gapPolicy(rule: MissingFeatureRule | undefined): GapPolicy {
  if (rule === "mean") return { missing: null, unseen: null };
  const fill = "fill the gaps of its curves with steps.interpolate";
  if (rule === undefined) return { missing: `${fill}, or filter the row out`, unseen: "" };
  const advice = 'give the learner { missing: "mean" }';
  return { missing: `${fill}, or ${advice}`, unseen: ` (or ${advice})` };
}
