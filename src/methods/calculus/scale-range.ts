import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type RunOptions } from "../../core/job.js";
import { isList, type OptionReader } from "../../core/options.js";
import { runByChannel } from "../../curves/channels.js";
import { type CurveLayout, Curves } from "../../curves/curves.js";
import { type Point, toNumber } from "../../curves/grid.js";
import { readPlace } from "../../curves/grid-rule.js";

/** Options of `scaleRange`. */
export interface ScaleRangeOptions extends RunOptions {
  /** Where the left end of the domain goes. Default 0. With dates for both ends, the new grid is one of dates. */
  lower?: Point;
  /** Where its right end goes. Default 1. */
  upper?: Point;
  /**
   * The interval that is mapped onto `[lower, upper]`. Default: the domain of the curves. Give the training sample's
   * domain to map new curves as it was mapped; what lies outside it lands outside `[lower, upper]`.
   */
  domain?: readonly [Point, Point];
}

/**
 * Maps the grid and the domain linearly, so that the domain becomes `[lower, upper]`. Values do not change. Curves in
 * a basis become their values on the grid.
 *
 * @example
 * ```ts
 * const scaled = await scaleRange(training);
 * const alike = await scaleRange(newCurves, { domain: training.domain });
 * ```
 */
export async function scaleRange(x: Curves, options?: ScaleRangeOptions): Promise<Curves> {
  return runByChannel("scaleRange", [x, options], ["lower", "upper", "domain"], async (job, read, x) => {
    const [left, right] = readSource(read, x);
    const { lower, upper, gridType } = readTarget(read);
    const map = (point: number): number =>
      point === right ? upper : lower + ((point - left) / (right - left)) * (upper - lower);
    const points = x.points.map(map);
    const merged = points.findIndex((point, j) => !Number.isFinite(point) || point <= points[j - 1]);
    if (merged >= 0) {
      const problem = `float64 cannot tell grid point ${merged} (${x.points[merged]}) from its neighbour in [${lower}, ${upper}]; choose a range that is wider, or nearer 0`;
      throw new TensorFdaError("INVALID_GRID", "scaleRange", problem);
    }
    const changes = { points, domain: [map(x.domain[0]), map(x.domain[1])] as const, gridType };
    if (x.analytic) return x.withValues(job, await x.dense(job, "float32"), changes);
    return job.own(new Curves(x, { ...x.layout, ...changes }));
  });
}

function readSource(read: OptionReader<"domain">, x: Curves): readonly [number, number] {
  const given = read.check<ArrayLike<unknown>>("domain", "two ends", (ends) => isList(ends) && ends.length === 2);
  const [left, right] = given
    ? [0, 1].map((end) => readPlace("scaleRange", `domain[${end}]`, given[end], x))
    : x.domain;
  if (left < right) return [left, right];
  if (given) throw read.invalid("domain", "two increasing ends");
  const problem = `the domain is the single point ${left}, which cannot be stretched; give the domain option`;
  throw new TensorFdaError("INVALID_GRID", "scaleRange", problem);
}

function readTarget(
  read: OptionReader<"lower" | "upper">,
): { lower: number; upper: number } & Pick<CurveLayout, "gridType"> {
  const ends = (["lower", "upper"] as const).map((name, end) => (read.raw(name) === undefined ? end : read.raw(name)));
  const [lower, upper] = [toNumber("scaleRange", "lower", ends[0]), toNumber("scaleRange", "upper", ends[1])];
  const dates = ends[0] instanceof Date;
  if (ends[1] instanceof Date !== dates) throw read.invalid(dates ? "upper" : "lower", "a date, as the other end is");
  if (lower < upper) return { lower, upper, gridType: dates ? "date" : "number" };
  throw new TensorFdaError("INVALID_OPTION", "scaleRange", `lower must be below upper, got ${lower} and ${upper}`);
}
