import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { roundingError } from "../../core/rounding.js";
import {
  expectFeatures,
  type FeatureColumn,
  type FeatureMatrix,
  featureMatrix,
  featureNames,
  learnFeatures,
} from "../../estimator/features.js";
import { transpose } from "../../linalg/matrix.js";
import { rowsOf, total } from "../../linalg/vectors.js";
import { toTable } from "../../table/create.js";
import { Table } from "../../table/table.js";
import { Design } from "./design.js";

/** Scalar variables beside the curves, one value a curve: columns by name, one object a row, or a table. */
export type Covariates = Readonly<Record<string, ArrayLike<unknown>>> | readonly object[] | Table<unknown>;

/** Checks the `covariates` option. With `features` it reads those of training; otherwise it learns them. */
export async function readCovariates(
  job: Job,
  given: unknown,
  count: number,
  features?: readonly FeatureColumn[],
): Promise<FeatureMatrix | undefined> {
  if (given === undefined && !features?.length) return undefined;
  if (given === undefined || features?.length === 0) {
    const problem =
      given === undefined
        ? `the model was fitted with the covariates ${features?.map(({ name }) => show(name)).join(", ")}; pass them in { covariates }`
        : "the model was fitted without covariates; leave them out";
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  const data = job.own(toTable(job.caller, given));
  if (data.length !== count) {
    throw new TensorFdaError("SHAPE_MISMATCH", job.caller, `covariates has ${data.length} rows for ${count} curves`);
  }
  const columns = features ?? learnFeatures(job.caller, data);
  if (!features) expectFeatures(job.caller, data, columns, count);
  return featureMatrix(job, data, columns, { missing: "fill it in, or leave that curve out", unseen: "" });
}

/**
 * Adds the centred covariates to the design, and gives their means. Text is coded against its first level. A column
 * that adds nothing to the earlier ones is left out, with a note.
 */
export function addCovariates(job: Job, design: Design, covariates: FeatureMatrix | undefined): Float64Array {
  if (!covariates) return new Float64Array();
  const { features = [], rows, roundingErrors } = covariates;
  const [names, isReference] = [featureNames(features), referenceLevels(features)];
  return Float64Array.from(rowsOf(transpose(covariates).values, rows), (values, j) => {
    const mean = values[0] + total(values.map((value) => value - values[0])) / rows;
    const noise = Math.sqrt(rows) * Math.max(roundingError(mean), roundingErrors?.[j] ?? 0);
    if (
      !isReference[j] &&
      !design.addFree(
        design.ofCovariate(
          values.map((value) => value - mean),
          j,
        ),
        noise,
      )
    ) {
      job.note(
        `The covariate ${show(names[j])} is constant, or follows from those before it, so its coefficient is set to 0. Leave it out.`,
      );
    }
    return mean;
  });
}

/** Which columns of the features' matrix are the first level of a text. */
export function referenceLevels(features: readonly FeatureColumn[]): boolean[] {
  return features.flatMap(({ levels }) => levels?.map((_, code) => code === 0) ?? false);
}
