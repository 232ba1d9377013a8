import type { RowStep } from "../../../kernels/rows/transform/contract.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import type { CurveLayout, Curves } from "../../curves/curves.js";
import { evenGrid, isEvenGrid } from "../../curves/grid.js";
import { rowsWithPoints } from "../../curves/mask.js";
import { formatPoint, formatRange } from "../../curves/print.js";
import { padRows } from "../../curves/views/padded.js";
import { deriveCurves } from "../calculus/derive.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import type { Comparison } from "./comparison.js";
import { roundingErrors } from "../../curves/rounding.js";
import { transformedMatrix } from "./metrics/transforms.js";
import type { MetricDefinition } from "./fitted-metric.js";

/** What is done to every sample before it is compared. It is learnt from the first, and holds none of its values. */
export class Preparation {
  readonly #order: number;
  readonly #layout: CurveLayout;
  /** The common grid; `null` where each curve keeps its own points. */
  readonly #points: Float64Array | null;

  /** With `respace`, metrics that sum over points get an even grid too. */
  constructor(
    first: Curves,
    private readonly comparison: Comparison,
    { spacing, respace }: { spacing: MetricDefinition["spacing"]; respace: boolean },
  ) {
    const { points } = first;
    this.#layout = { ...first.layout, ids: null };
    this.#order = comparison.derived ? 0 : comparison.derivative;
    const takesDifferences = this.#order > 0 && comparison.derivativeMethod === "diff";
    const wantsEven = takesDifferences || spacing === "even" || (respace && spacing === "ignored");
    if (spacing === "own") this.#points = null;
    else if (wantsEven && !isEvenGrid(points))
      this.#points = evenGrid(points[0], points[points.length - 1], points.length);
    else this.#points = points;
  }

  /** The job owns the result. Every curve must have a point. */
  async apply(job: Job, x: Curves): Promise<Curves> {
    const prepared = await this.#transform(job, x);
    // Only warping leaves curves ragged, and it asks for their values alone.
    return prepared.ragged ? padRows(job, prepared, rowsWithPoints(null, x.length)).curves : prepared;
  }

  async #transform(job: Job, x: Curves): Promise<Curves> {
    const { missing, derivativeMethod } = this.comparison;
    x.assertLive(job.caller, "the sample");
    refuseEmpty(job, x, "has no value, so it cannot be compared; leave it out with take");
    if (missing === "error") this.#refuseGaps(job, x);
    if (this.#points) this.#refuseElsewhere(job, x);
    const method = missing === "spline" ? "spline" : "fillExtend";
    const order = this.#order;
    // A basis gives a better derivative than the values on any grid.
    if (order > 0 && x.analytic && derivativeMethod !== "diff") {
      const derivative = await deriveCurves(job, x, order);
      return this.#points ? interpolateOnto(job, derivative, this.#points, method) : derivative;
    }
    // A gap in one curve must not round the observed values of all, or copies would no longer be at 0.
    const filled = this.#points
      ? await interpolateOnto(job, x, this.#points, method, { keepExact: true })
      : job.own(x.share());
    if (order === 0) return filled;
    if (derivativeMethod === "diff")
      return withoutRounding(job, await differences(job, filled, order), filled, 2 ** order);
    const derivative =
      derivativeMethod === "spline"
        ? await (await import("./spline-derivative.js")).splineDerivative(job, filled, order)
        : await deriveCurves(job, filled, order);
    refuseEmpty(job, derivative, "has too few points for a derivative; leave it out with take");
    const { points } = filled;
    const spacing = (points[points.length - 1] - points[0]) / (points.length - 1);
    return withoutRounding(job, derivative, filled, (2 / spacing) ** order);
  }

  #refuseGaps(job: Job, x: Curves): void {
    const refuse = (problem: string): never => {
      const advice = 'fill them with interpolate, or set missing to "fillExtend" or "spline"';
      throw new TensorFdaError("MISSING_VALUES", job.caller, `${problem}; ${advice}`);
    };
    const m = x.points.length;
    const at = x.mask?.observed.indexOf(0) ?? -1;
    if (at >= 0)
      refuse(`${x.nameOf(Math.floor(at / m))} has gaps, the first at ${formatPoint(x.points[at % m], x.gridType)}`);
    const wanted = this.#points;
    if (!wanted) return;
    const slack = 1e-9 * (wanted[wanted.length - 1] - wanted[0]);
    if (x.points[0] > wanted[0] + slack || x.points[m - 1] < wanted[wanted.length - 1] - slack) {
      refuse(`curves on ${rangeOf(x.layout)} have no values on parts of ${rangeOf(this.#layout)}`);
    }
  }

  /** Holding end values over the whole grid would turn a forgotten `grid` option into flat curves, silently. */
  #refuseElsewhere(job: Job, x: Curves): void {
    const [a, b] = [x.points, this.#layout.points];
    const overlap = Math.min(a[a.length - 1], b[b.length - 1]) - Math.max(a[0], b[0]);
    if (overlap > 0 || (overlap === 0 && Math.min(a.length, b.length) === 1)) return;
    const problem = `curves on ${rangeOf(x.layout)} cannot be compared with curves on ${rangeOf(this.#layout)}`;
    const advice = "give both their grid, or map one with scaleRange";
    throw new TensorFdaError("INVALID_GRID", job.caller, `${problem}; ${advice}`);
  }
}

function rangeOf({ points, gridType }: CurveLayout): string {
  return formatRange([points[0], points[points.length - 1]], gridType);
}

function refuseEmpty(job: Job, x: Curves, problem: string): void {
  const row = x.counts?.indexOf(0) ?? -1;
  if (row >= 0) throw new TensorFdaError("MISSING_VALUES", job.caller, `${x.nameOf(row)} ${problem}`);
}

/**
 * Plain differences of each curve's observed values, evenly respaced and not divided by the spacing. Each stands midway
 * between the points that it spans; those of a curve with gaps stand at the start of the grid, in their order.
 */
async function differences(job: Job, x: Curves, order: number): Promise<Curves> {
  const outputs = x.points.length - order;
  if (outputs < 1) {
    const problem = `differences of order ${order} need more than ${order} points, but the grid has ${x.points.length}`;
    throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
  }
  const respacing: RowStep[] = x.hasGaps || !isEvenGrid(x.points) ? ["pack", "respace"] : [];
  const steps = [...respacing, ...new Array<RowStep>(order).fill("differences")];
  const points = Float64Array.from({ length: outputs }, (_, j) => (x.points[j] + x.points[j + order]) / 2);
  const result = x.withMatrix(job, await transformedMatrix(job, x, { steps, points: x.points }), { points });
  refuseEmpty(job, result, "has too few points for a derivative; leave it out with take");
  return result;
}

/**
 * A derivative magnifies the rounding of its source by about `gain`. One that varies by no more, as a straight line's
 * does, becomes constant: metrics that rescale a curve would take that rounding for its shape.
 */
async function withoutRounding(job: Job, derivative: Curves, source: Curves, gain: number): Promise<Curves> {
  if (derivative.hasGaps || source.ragged || !derivative.isExact || source.precision !== "float64") return derivative;
  const errors = (await roundingErrors(job, source)).map((error) => gain * error);
  const { low, high } = await derivative.ranges(job);
  if (!errors.some((error, i) => low[i] < high[i] && high[i] - low[i] <= 2 * error)) return derivative;
  return derivative.withMatrix(job, await transformedMatrix(job, derivative, { steps: ["flatten"], errors }));
}
