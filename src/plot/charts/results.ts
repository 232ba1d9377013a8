import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { Curves, expectSample } from "../../curves/curves.js";

/** Refuses anything but a result of the function `maker`. */
export function expectResult(
  job: Job,
  value: unknown,
  kind: { [Symbol.hasInstance](value: unknown): boolean },
  maker: string,
): void {
  if (kind[Symbol.hasInstance](value)) return;
  throw new TensorFdaError("INVALID_INPUT", job.caller, `expected the result of ${maker}, got ${show(value)}`);
}

export function expectTrainingCurves(job: Job, x: Curves, count: number): void {
  expectSample(job.caller, "x", x);
  if (x.length === count) return;
  const problem = `x has ${x.length} curves, but the model was fitted on ${count}; give it those`;
  throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
}
