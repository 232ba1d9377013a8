// What a metric compares in place of the curves. It is worked out in float64, and never held for a whole large sample.
import type {
  RowStep,
  RowTransform,
  Transformed,
  TransformInput,
} from "../../../../kernels/rows/transform/contract.js";
import { transformRows } from "../../../../kernels/rows/transform/index.js";
import { quietly } from "../../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../../kernels/runtime/error.js";
import type { HostMatrix } from "../../../../kernels/runtime/host-matrix.js";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Job } from "../../../core/job.js";
import type { Curves } from "../../../curves/curves.js";
import { chooseFrame } from "../../../curves/frame.js";
import { countingPoints } from "../../../curves/grid.js";
import { roundingErrors } from "../../../curves/rounding.js";
import type { Frame, FramedCurves } from "../../../curves/views/framed.js";
import type { Role } from "../fitted-metric.js";

/** Whom to name if a curve lies outside the transform's domain. */
export interface Subject {
  metric: string;
  role: Role;
}

const SENSITIVE_TO_ROUNDING: readonly RowStep[] = ["standardise", "rootSlopes", "lagSigns", "ratioOfMeans"];
const SAMPLED_ROWS = 31;

/** Why a step fails, in words that follow the curve's name. */
function problemOf(step: RowStep, row: ArrayLike<number>): string {
  const values = Array.from(row);
  const negative = values.findIndex((value) => value < 0);
  const problems: Partial<Record<RowStep, string>> = {
    nonNegative: `has the negative value ${values[negative]} in column ${negative}`,
    nonZero: `is 0 in column ${values.indexOf(0)}, where the divergence is infinite`,
    shares: "is zero everywhere",
    unitLength: "is zero everywhere, and so has no direction",
    standardise: "is constant, and so cannot be standardised",
    ratioOfMeans: "has mean 0 on the second span",
  };
  return problems[step] ?? "has too few points";
}

/** Without a subject, a curve that fails becomes a row of gaps. */
async function applyTransform(
  job: Job,
  x: Curves,
  transform: Omit<TransformInput, "x">,
  subject?: Subject,
): Promise<Transformed> {
  const isSensitive = transform.steps.some((step) => SENSITIVE_TO_ROUNDING.includes(step));
  const errors = isSensitive ? await roundingErrors(job, x) : undefined;
  const source = await x.matrix(job);
  const result = await transformRows(quietly(job), { errors, ...transform, x: source });
  const row = subject ? result.failures.findIndex(Boolean) : -1;
  if (!subject || row < 0) return result;
  const values = source.peek().subarray(row * source.columns, (row + 1) * source.columns);
  const problem = problemOf(transform.steps[result.failures[row] - 1], values);
  const place = `${x.nameOf(row)} of the ${subject.role} sample`;
  throw new TensorFdaError(
    "OUT_OF_DOMAIN",
    job.caller,
    `the metric ${subject.metric} cannot take ${place}, which ${problem}`,
  );
}

/** The job owns the result. */
export async function transformedMatrix(
  job: Job,
  x: Curves,
  transform: Omit<TransformInput, "x" | "frame">,
  subject?: Subject,
): Promise<HostMatrix> {
  return (await applyTransform(job, x, transform, subject)).values as HostMatrix;
}

/** A matrix of features as curves with the ids of `x`, on 0, 1, 2... The job owns them. */
export function asFeatures(job: Job, x: Curves, features: HostMatrix): Curves {
  return x.withMatrix(job, features, { points: countingPoints(features.columns) });
}

/** One number a curve. */
export function summaryOf(job: Job, x: Curves, transform: RowTransform): Promise<Float64Array> {
  return job.scope(async () => new Float64Array((await transformedMatrix(job, x, transform)).peek()));
}

/** `chooseFrame` for the transformed curves, from a few of them. Keys that then leave float32's range are recomputed. */
export function frameAfter(job: Job, x: Curves, transform: RowTransform): Promise<Frame> {
  if (transform.steps.length === 0) return chooseFrame(job, x);
  const count = Math.min(x.length, SAMPLED_ROWS);
  return job.scope(async () => {
    const sample = job.own(x.take(Int32Array.from({ length: count }, (_, i) => Math.floor((i * x.length) / count))));
    return chooseFrame(job, asFeatures(job, sample, await transformedMatrix(job, sample, transform)));
  });
}

/** The framed view of the transformed curves. */
export async function framedAfter(
  job: Job,
  x: Curves,
  { transform, frame, weights }: { transform: RowTransform; frame: Frame; weights?: Float64Array },
  subject?: Subject,
): Promise<Omit<FramedCurves, "mask">> {
  if (transform.steps.length === 0) return x.framed(job, frame, weights);
  const factors = frame.center.map((_, j) => (weights?.[j] ?? 1) / frame.scale);
  const { values, sizes } = await applyTransform(
    job,
    x,
    { ...transform, frame: { shifts: frame.center, factors } },
    subject,
  );
  return { values: values as Tensor2D, sizes };
}
