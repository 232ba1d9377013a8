import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type Curves, expectCurves } from "../../curves/curves.js";
import { showPoint, showRange } from "../../curves/show-point.js";
import { firstOutside } from "../../curves/snap.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { BasisCurves } from "./basis-curves.js";
import type { Expansion } from "../../curves/stores/basis/store.js";
import { expectTwoPoints } from "./fit-basis.js";
import { boundsOf } from "./sparse-curves.js";
import { fitPenalized, isChosen, type Penalty } from "./penalized-fit.js";

/**
 * Expresses `x` as `like` is expressed. If `like` is in a basis, `x` is fitted in that basis with the same kind of
 * penalty, and takes its grid and domain. Otherwise `x` is read on the grid of `like`, from its own basis or by its
 * interpolation rule. The ids of `x` are kept.
 *
 * @example
 * ```ts
 * const fitted = await rebase(newCurves, await fitBasis(training));
 * ```
 */
export async function rebase(x: Curves, like: BasisCurves, options?: RunOptions): Promise<BasisCurves>;
/** Reads `x` on the grid of `like`, or fits it in the basis of `like` if that has one. */
export async function rebase(x: Curves, like: Curves, options?: RunOptions): Promise<Curves>;
export async function rebase(x: Curves, like: Curves, options?: RunOptions): Promise<Curves> {
  return runJob("rebase", options, [], async (job) => {
    expectCurves(job.caller, "x", x);
    expectCurves(job.caller, "like", like);
    if (x.gridType !== like.gridType) {
      const problem = `x has a grid of ${x.gridType}s, but like has one of ${like.gridType}s`;
      throw new TensorFdaError("INVALID_GRID", job.caller, problem);
    }
    if (like instanceof BasisCurves) {
      const expansion = await expandLike(job, x, like, like.expansion);
      return BasisCurves.of(expansion, { ...x.layout, points: like.points, domain: like.domain });
    }
    const onGrid = await interpolateOnto(job, x, like.points, undefined, { keepExact: true });
    return onGrid.analytic ? onGrid.withValues(job, await onGrid.dense(job, "float32")) : onGrid;
  });
}

async function expandLike(job: Job, x: Curves, like: Curves, { space, fit }: Expansion): Promise<Expansion> {
  const sameDomain = x.domain.every((end, at) => end === like.domain[at]);
  if (x instanceof BasisCurves && sameDomain) {
    const own = x.expansion;
    if (JSON.stringify(own.space.basis) === JSON.stringify(space.basis)) return own;
  }
  expectTwoPoints(job, x);
  const outside = firstOutside(like.domain, x.points);
  if (outside >= 0) {
    const [point, domain] = [showPoint(x.points[outside], x.gridType), showRange(like.domain, x.gridType)];
    const problem = `x has the point ${point}, outside the basis's domain ${domain}; zoom x to it first`;
    throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, problem);
  }
  // The bounds are those of `like`, so that a curve's fit does not depend on the others in `x`.
  const guard = { bounds: () => boundsOf(job, like), refits: fit !== undefined && isChosen(fit.choice) };
  return fitPenalized(job, x, space, like.domain, { ...penaltyLike(fit), guard });
}

/** A penalty that was chosen for all is reused as it is, so that nothing is learnt from the new curves together. */
function penaltyLike(fit: Expansion["fit"]): Penalty {
  if (!fit || fit.choice === "off") return { choice: "off", value: 0 };
  const value = fit.penalties.find((penalty) => !Number.isNaN(penalty));
  return fit.choice === "each" || value === undefined ? { choice: "each", value: 0 } : { choice: "given", value };
}
