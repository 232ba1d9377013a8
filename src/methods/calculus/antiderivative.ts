import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { cellOf, extentOf } from "../../../kernels/rows/observed/contract.js";
import { runningIntegrals } from "../../../kernels/rows/trapezoid/index.js";
import { type Job, type RunOptions } from "../../core/job.js";
import { isList } from "../../core/options.js";
import { runByChannel } from "../../curves/channels.js";
import { type Curves } from "../../curves/curves.js";
import type { Point } from "../../curves/grid.js";
import { snapToGrid } from "../../curves/snap.js";
import { Mask } from "../../curves/mask.js";
import { showPoint } from "../../curves/show-point.js";
import { type GridRule, readGridRule } from "../../curves/grid-rule.js";
import { mapPadded } from "../../curves/views/padded.js";
import { trapezoids } from "./integrate.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { packedWithLevel } from "./level.js";
import { type GivenLimits, limitsOfEach, readLimits } from "./limits.js";
import { maskAt, uploadedOnce } from "../../curves/interpolation/resample.js";
import { magnitudesAfter, mapInFloat64, ofBatch, staysFloat64 } from "../../curves/float64.js";
import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { widen } from "../../../kernels/map/widen/index.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";

/** Options of `antiderivative`. */
export interface AntiderivativeOptions extends RunOptions {
  /** The point of the domain at which the result starts, from 0. Default: each curve's first point. */
  lower?: Point;
  /** The point of the domain at which it ends. Default: each curve's last point. */
  upper?: Point;
  /** The quadrature points between the limits. Default: each curve's own; curves in a basis need none. */
  grid?: GridRule;
}

/**
 * The integral of each curve from `lower` to each of its points, by the trapezoid rule or by its basis. The result's
 * grid is `lower`, the points between, and `upper`. Gaps stay gaps, and a curve that the sample's interpolation rule
 * gives no value at `lower` is missing throughout.
 *
 * @example
 * ```ts
 * const distance = await antiderivative(curves([[2, 2, 4]], { grid: [0, 1, 2] })); // 0, 2, 5
 * ```
 */
export async function antiderivative(x: Curves, options?: AntiderivativeOptions): Promise<Curves> {
  return runByChannel("antiderivative", [x, options], ["lower", "upper", "grid"], async (job, read, x) => {
    for (const name of ["lower", "upper"] as const) {
      if (isList(read.raw(name))) throw read.invalid(name, "one point for all curves (integrate takes one a curve)");
    }
    const limits = readLimits(read, x);
    const grid = readGridRule(job, read, x);
    const { analytic } = x;
    if (!analytic && !grid && !limits.lower && !limits.upper) return accumulate(job, x);
    x.expectDense(job.caller);
    const points = pointsBetween(x, limits, grid ?? x.points);
    if (grid || !analytic) return accumulateOn(job, await uploadedOnce(job, x), points, limits, grid !== undefined);
    const mask = await maskAt(job, x, { at: points, width: points.length }, "fillExtend");
    return x.withValues(job, { ...(await analytic.antiderivative(job, points)), mask: null }, { points, mask });
  });
}

function pointsBetween(x: Curves, { lower, upper }: GivenLimits, nodes: Float64Array): Float64Array {
  const ends = Float64Array.of(lower?.[0] ?? x.points[0], upper?.[0] ?? x.points[x.points.length - 1]);
  const [from, to] = ends;
  if (from < to)
    return Float64Array.from([from, ...snapToGrid(ends, nodes).filter((point) => point > from && point < to), to]);
  const problem = `lower must be below upper, got ${showPoint(from, x.gridType)} and ${showPoint(to, x.gridType)}`;
  throw new TensorFdaError("INVALID_OPTION", "antiderivative", problem);
}

/** Each curve from its first point, where it starts at `shift`. */
async function accumulate(job: Job, x: Curves, shift?: Float64Array): Promise<Curves> {
  if (x.ragged && !shift) {
    return mapPadded(job, x, async ({ curves, grid }) =>
      (await runningIntegrals(job, { x: await curves.matrix(job), gaps: null, grid })).peek(),
    );
  }
  const extent = extentOf(x.points);
  const device = staysFloat64(job, x) ? undefined : await packedWithLevel(job, x);
  if (device) {
    const values = await runningIntegrals(job, device.rows);
    const scale = device.scale.map((size) => size * extent);
    return x.withValues(job, { values, mask: device.mask, offset: shift ?? device.offset, scale });
  }
  const matrix = await mapInFloat64(job, x, x.points.length, async (rows, batch, firstRow) => {
    const a = await runningIntegrals(job, rows);
    return shift ? arithmetic(job, { operation: "+", a, b: HostMatrix.over(ofBatch(shift, batch, firstRow), 1) }) : a;
  });
  return x.withMatrix(job, matrix, { mask: x.mask, magnitudes: await magnitudesAfter(job, x, extent) });
}

/** The curves with further gaps. */
async function masked(job: Job, x: Curves, mask: Mask | null): Promise<Curves> {
  if (!mask) return x;
  // The running sum passes over masked cells, so float32 values can stay in them.
  if (!staysFloat64(job, x)) return x.withValues(job, { ...(await x.dense(job, "float32")), mask: null }, { mask });
  const m = x.points.length;
  const matrix = await mapInFloat64(job, x, m, (rows, batch, firstRow) =>
    widen(quietly(job), { x: rows.x, observed: ofBatch(mask.observed, batch, firstRow, m) }),
  );
  return x.withMatrix(job, matrix, { mask, magnitudes: await x.magnitudes(job) });
}

/** `regridded` says that the points between the limits are the user's, not the curves' own. */
async function accumulateOn(
  job: Job,
  x: Curves,
  points: Float64Array,
  limits: GivenLimits,
  regridded: boolean,
): Promise<Curves> {
  job.stage(0.5);
  const filled = await interpolateOnto(job, x, points);
  const mask = await maskOfNodes(job, x, filled, limits, regridded);
  const nodes = await masked(job, filled, mask);
  const shift = regridded && !limits.lower && mask ? await areasBeforeNodes(job, x, nodes.points, mask) : undefined;
  job.stage(0.5);
  return accumulate(job, nodes, shift);
}

/** The points of `filled` at which each curve's antiderivative has a value. */
async function maskOfNodes(
  job: Job,
  x: Curves,
  filled: Curves,
  { lower, upper }: GivenLimits,
  regridded: boolean,
): Promise<Mask | null> {
  if (!x.mask && !filled.mask) return null;
  const { points } = filled;
  const width = points.length;
  const columns = Int32Array.from(points, (point) => cellOf(x.points, point));
  const [from, to] = [limitsOfEach(x, "first", lower), limitsOfEach(x, "last", upper)];
  const observed = filled.mask?.observed.slice() ?? new Uint8Array(x.length * width).fill(1);
  await inBlocks(quietly(job), x.length, 4 * width, (firstRow, endRow) => {
    for (let i = firstRow; i < endRow; i++) {
      const startsAtLower = !lower || observed[i * width] === 1;
      for (let q = 0; q < width; q++) {
        const isLimit = (q === 0 && lower) || (q === width - 1 && upper);
        const isNode = regridded || isLimit || x.mask?.observed[i * x.points.length + columns[q]] !== 0;
        if (!startsAtLower || !isNode || points[q] < from[i] || points[q] > to[i]) observed[i * width + q] = 0;
      }
    }
  });
  return Mask.of(observed, width);
}

/** A curve that starts between two of the user's points has this much area before the first that it reaches. */
async function areasBeforeNodes(job: Job, x: Curves, points: Float64Array, mask: Mask): Promise<Float64Array> {
  const starts = limitsOfEach(x, "first");
  const at = new Float64Array(2 * x.length).map((_, k) =>
    k % 2 === 1 && mask.counts[k >> 1] > 0 ? points[mask.first[k >> 1]] : starts[k >> 1],
  );
  return (await trapezoids(job, x, at)).map((area) => area || 0);
}
