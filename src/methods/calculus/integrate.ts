import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { banded } from "../../../kernels/product/banded/index.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { cellOf, extentOf } from "../../../kernels/rows/observed/contract.js";
import { download } from "../../../kernels/runtime/transfer.js";
import { rowIntegrals, runningIntegrals } from "../../../kernels/rows/trapezoid/index.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { forEachBatch } from "../../curves/batches.js";
import { type Curves, expectOneChannel } from "../../curves/curves.js";
import { type Point, trapezoidWeights } from "../../curves/grid.js";
import { valuesAt } from "../../curves/interpolation/evaluate.js";
import { type GridRule, readGridRule } from "../../curves/grid-rule.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { forEachPadded } from "../../curves/views/padded.js";
import { type GivenLimits, limitsOfEach, readLimits } from "./limits.js";
import { uploadedOnce } from "../../curves/interpolation/resample.js";
import { noteMissing } from "../../curves/note-missing.js";
import { mapInFloat64, ofBatch, staysFloat64 } from "../../curves/float64.js";

/** Options of `integrate`. */
export interface IntegrateOptions extends RunOptions {
  /** Where to start: one point of the domain, or one a curve. Default: each curve's first point. */
  lower?: Point | ArrayLike<number> | readonly Date[];
  /** Where to stop: one point of the domain, or one a curve. Default: each curve's last point. */
  upper?: Point | ArrayLike<number> | readonly Date[];
  /** The quadrature points between the limits. Default: each curve's own; curves in a basis need none. */
  grid?: GridRule;
}

/** For each curve, its first and last quadrature point between the limits, as columns; `first > last` if it has none. */
interface Columns {
  first: Int32Array;
  last: Int32Array;
}

/** Float32 adds up this many terms at most; float64 adds the sums. */
const LONGEST_SUM = 1024;

/**
 * The integral of each curve by the trapezoid rule on its own points; of curves in a basis, by that basis. Values at
 * the limits come from the sample's interpolation rule. The result is NaN for a curve with no point, and for one that
 * this rule gives no value at a limit. On a grid of dates, time counts in milliseconds.
 *
 * @example
 * ```ts
 * const x = curves([[0, 1, 2], [3, 3, 3]], { grid: [0, 1, 2] });
 * await integrate(x); // [2, 6]
 * await integrate(x, { upper: [1, 0.5] }); // [0.5, 1.5]
 * ```
 */
export async function integrate(x: Curves, options?: IntegrateOptions): Promise<number[]> {
  return runJob("integrate", options, ["lower", "upper", "grid"], async (job, read) => {
    expectOneChannel("integrate", "x", x);
    const integrals = await integrateCurves(job, x, readLimits(read, x), readGridRule(job, read, x));
    const result = new Array<number>(x.length);
    for (let i = 0; i < x.length; i++) result[i] = x.counts?.[i] === 0 ? NaN : integrals[i];
    noteMissing(
      job,
      x,
      "The integral",
      result,
      'it has no value at a limit. Narrow the limits, or extend it with interpolate(x, { method: "fillExtend" }).',
    );
    return result;
  });
}

async function integrateCurves(job: Job, x: Curves, given: GivenLimits, grid?: Float64Array): Promise<Float64Array> {
  if (x.isOnlyRagged) return integrateRagged(job, x, given, grid);
  const { mask, length: n } = x;
  const analytic = grid ? undefined : x.analytic;
  if (!analytic && !grid && !given.lower && !given.upper) {
    return sumBetween(job, x, mask ?? { first: new Int32Array(n), last: new Int32Array(n).fill(x.points.length - 1) });
  }
  const lower = limitsOfEach(x, "first", given.lower);
  const upper = limitsOfEach(x, "last", given.upper);
  // One given limit may lie beyond a curve's other end, which leaves no interval.
  const reachable = upper.map((limit, i) => Math.max(limit, lower[i]));
  const integrals = await (analytic?.integrate(job, lower, reachable) ?? sumWithEnds(job, x, lower, reachable, grid));
  return integrals.map((integral, i) => (lower[i] <= upper[i] ? integral : NaN));
}

/** The quadrature points between the limits, then one more trapezoid out to each limit. */
async function sumWithEnds(
  job: Job,
  sample: Curves,
  lower: Float64Array,
  upper: Float64Array,
  grid?: Float64Array,
): Promise<Float64Array> {
  const x = await uploadedOnce(job, sample);
  const [left, right] = x.domain;
  const inDomain = grid?.filter((point) => point >= left && point <= right);
  job.stage(0.3);
  const nodes = inDomain ? await interpolateOnto(job, x, inDomain.length > 0 ? inDomain : Float64Array.of(left)) : x;
  const { first, last } = await columnsBetween(job, nodes, lower, upper);
  job.stage(0.3);
  const integrals = await sumBetween(job, nodes, { first, last });
  const at = new Float64Array(4 * x.length);
  for (let i = 0; i < x.length; i++) {
    const empty = first[i] > last[i];
    at[4 * i] = lower[i];
    at[4 * i + 1] = empty ? upper[i] : nodes.points[first[i]];
    at[4 * i + 2] = empty ? upper[i] : nodes.points[last[i]];
    at[4 * i + 3] = upper[i];
  }
  job.stage(0.4);
  const ends = await trapezoids(job, x, at);
  return integrals.map((inner, i) => ends[2 * i] + inner + ends[2 * i + 1]);
}

async function integrateRagged(job: Job, x: Curves, given: GivenLimits, grid?: Float64Array): Promise<Float64Array> {
  const integrals = new Float64Array(x.length);
  if (grid || given.lower || given.upper) {
    await forEachBatch(job, x, {}, async (batch, firstRow) => {
      const [lower, upper] = [given.lower, given.upper].map((limits) =>
        limits && limits.length > 1 ? ofBatch(limits, batch, firstRow) : limits,
      );
      integrals.set(await integrateCurves(job, batch, { lower, upper }, grid), firstRow);
    });
    return integrals;
  }
  const counts = x.counts as Int32Array;
  await forEachPadded(job, x, async ({ rows, curves, grid: own }) => {
    const running = await runningIntegrals(job, { x: await curves.matrix(job), gaps: null, grid: own });
    const values = running.peek();
    rows.forEach((row, i) => (integrals[row] = values[i * running.columns + counts[row] - 1]));
  });
  return integrals;
}

/** One trapezoid for each pair of points in `at`, which has the same number of pairs for each curve. */
export async function trapezoids(job: Job, x: Curves, at: Float64Array): Promise<Float64Array> {
  const y = await valuesAt(job, x, { at, width: at.length / x.length });
  return new Float64Array(at.length / 2).map((_, k) => ((at[2 * k + 1] - at[2 * k]) * (y[2 * k] + y[2 * k + 1])) / 2);
}

async function columnsBetween(job: Job, x: Curves, lower: Float64Array, upper: Float64Array): Promise<Columns> {
  const { points, mask } = x;
  const m = points.length;
  const first = new Int32Array(x.length);
  const last = new Int32Array(x.length);
  await inBlocks(quietly(job), x.length, mask ? m : 64, (from, to) => {
    for (let i = from; i < to; i++) {
      const cell = cellOf(points, lower[i]);
      first[i] = points[cell] === lower[i] ? cell : cell + 1;
      last[i] = cellOf(points, upper[i]);
      while (mask && first[i] <= last[i] && !mask.observed[i * m + first[i]]) first[i]++;
      while (mask && first[i] <= last[i] && !mask.observed[i * m + last[i]]) last[i]--;
    }
  });
  return { first, last };
}

/** Each curve's integral from its first to its last column, both observed. The level's share is exact. */
async function sumBetween(job: Job, x: Curves, { first, last }: Columns): Promise<Float64Array> {
  const { points } = x;
  if (staysFloat64(job, x)) {
    const sums = await mapInFloat64(job, x, 1, (rows, ...batch) =>
      rowIntegrals(job, { ...rows, first: ofBatch(first, ...batch), last: ofBatch(last, ...batch) }),
    );
    return sums.values as Float64Array;
  }
  const device = await x.packed(job, "float32");
  const shared = !x.mask && first[0] < last[0] && isConstant(first) && isConstant(last);
  const tensor = shared
    ? await banded(job, { x: device.values, operator: sumOperator(points, first[0], last[0]) })
    : await rowIntegrals(job, { ...device.rows, first, last });
  return inUserUnits(await download(job, tensor), device, points, { first, last });
}

/** `sums` has the same number of parts for each curve, in units of its scale and of the grid's extent. */
function inUserUnits(
  sums: Float32Array,
  { offset, scale }: Record<"offset" | "scale", Float64Array>,
  points: Float64Array,
  { first, last }: Columns,
): Float64Array {
  const n = offset.length;
  const parts = sums.length / n;
  const extent = extentOf(points);
  const integrals = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    if (first[i] >= last[i]) continue;
    let sum = 0;
    for (let part = 0; part < parts; part++) sum += sums[i * parts + part];
    integrals[i] = offset[i] * (points[last[i]] - points[first[i]]) + scale[i] * extent * sum;
  }
  return integrals;
}

function isConstant(values: Int32Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] !== values[0]) return false;
  return true;
}

/** The trapezoid rule from column `first` to `last`, in parts, and in units of the grid's extent. */
function sumOperator(points: Float64Array, first: number, last: number): BandedOperator {
  const rule = trapezoidWeights(points.subarray(first, last + 1)).map((weight) => weight / extentOf(points));
  const parts = Math.ceil(rule.length / LONGEST_SUM);
  const width = Math.ceil(rule.length / parts);
  const starts = Int32Array.from({ length: parts }, (_, part) => Math.min(first + part * width, last + 1 - width));
  const weights = new Float64Array(parts * width);
  starts.forEach((start, part) => {
    // The last part is pulled back inside the row, over columns that the part before has counted.
    const overlap = first + part * width - start;
    weights.set(rule.subarray(part * width, (part + 1) * width), part * width + overlap);
  });
  return { width, starts, weights };
}
