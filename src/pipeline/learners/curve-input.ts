import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { curves } from "../../curves/create.js";
import type { Curves } from "../../curves/curves.js";
import type { Table } from "../../table/table.js";
import { expectFeatures, type FeatureColumn, featureMatrix, learnFeatures } from "../../estimator/features.js";
import type { WarningHandler } from "../../estimator/parameters.js";

/** What a neighbour learner compares: the named or only curve column, or else the features as vectors. */
export async function chooseInput(
  job: Job,
  data: Table,
  named: string | undefined,
  warn: WarningHandler,
): Promise<{ x: Curves; curve?: string }> {
  const names = named === undefined ? data.curveNames : [named];
  if (names.length > 1) {
    const problem = `the learner compares one curve column, but gets ${names.map(show).join(", ")}; name one with { curve }, or turn them into features`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  if (names.length === 0) {
    const features = learnFeatures(job.caller, data);
    expectFeatures(job.caller, data, features, data.length);
    return { x: await featuresAsCurves(job, data, features) };
  }
  const [curve] = names;
  if (named === undefined && data.names.length > 1) {
    const others = data.names.filter((name) => name !== curve);
    const listed = others.slice(0, 5).map(show).join(", ") + (others.length > 5 ? ", …" : "");
    warn(`the learner compares only ${show(curve)} and ignores ${listed}; confirm that with { curve: ${show(curve)} }`);
  }
  return { x: data.findCurves(job.caller, curve), curve };
}

/** Each row's features as a curve on 1, 2, …. The job owns the result. */
export async function featuresAsCurves(job: Job, data: Table, features: readonly FeatureColumn[]): Promise<Curves> {
  const missing = "fill the gaps of its curves with steps.interpolate, or filter the row out";
  const { values, columns } = await featureMatrix(job, data, features, { missing, unseen: "" });
  return job.own(curves(values, { grid: Array.from({ length: columns }, (_, j) => j + 1) }));
}
