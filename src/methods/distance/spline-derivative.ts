import type { Job } from "../../core/job.js";
import { fitInBasis } from "../bases/fit-basis.js";
import type { Curves } from "../../curves/curves.js";
import { deriveCurves } from "../calculus/derive.js";

/** In a file of its own, so that a page loads the splines only if it asks for this. */
export async function splineDerivative(job: Job, x: Curves, order: number): Promise<Curves> {
  return deriveCurves(job, await fitInBasis(job, x), order);
}
