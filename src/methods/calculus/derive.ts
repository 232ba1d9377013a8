import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { banded } from "../../../kernels/product/banded/index.js";
import { within } from "../../../kernels/runtime/context.js";
import { extentOf, type GriddedRows, windowStart } from "../../../kernels/rows/observed/contract.js";
import { secondChordShare } from "../../../kernels/rows/slopes/differences.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { slopes } from "../../../kernels/rows/slopes/index.js";
import { type Job, type RunOptions } from "../../core/job.js";
import { runByChannel } from "../../curves/channels.js";
import { type Curves } from "../../curves/curves.js";
import { Mask } from "../../curves/mask.js";
import { powerOfTwoAbove } from "../../curves/scaling.js";
import { needsFloat64, spacingOf } from "../../curves/spacing.js";
import { magnitudesAfter, mapInFloat64, staysFloat64 } from "../../curves/float64.js";
import { noteEmptied } from "../../curves/note-missing.js";
import { mapPadded } from "../../curves/views/padded.js";

/** Options of `derive`. */
export interface DeriveOptions extends RunOptions {
  /** How many times to differentiate. Default 1; 0 gives the curves themselves. */
  order?: number;
}

/** Differences magnify float32's rounding by `(range / spacing) ** order`. Past this, about 1% of a slow curve's. */
const MOST_MAGNIFICATION = 2 ** 17;

/** Where close points could make a derivative this many times its usual size, it is searched for infinities. */
const MOST_UNFORESEEN_GROWTH = 2 ** 20;

/**
 * Differentiates each curve on its own points, by three-point differences for uneven spacing; curves in a basis, by
 * that basis. The grid and the gaps are kept, and a curve of one point has no derivative. On a grid of dates the
 * result is per millisecond.
 *
 * @example
 * ```ts
 * const slopes = await derive(curves([[0, 1, 9]], { grid: [0, 1, 3] })); // 0, 2, 6
 * ```
 */
export async function derive(x: Curves, options?: DeriveOptions): Promise<Curves> {
  return runByChannel("derive", [x, options], ["order"], async (job, read, x) => {
    const derivative = await deriveCurves(job, x, read.integer("order", { min: 0 }) ?? 1);
    return noteEmptied(job, x, derivative, "it has too few points for this derivative. Leave it out with take.");
  });
}

/** `derive` as a step of another job, which owns the result. */
export async function deriveCurves(job: Job, x: Curves, order: number): Promise<Curves> {
  if (order === 0) return job.own(x.share());
  const analytic = await x.analyticDerivative(job, order);
  if (analytic) return analytic;
  if (x.points.length < 2) {
    const problem = "a derivative needs a grid of at least 2 points, but it has 1";
    throw new TensorFdaError("INVALID_GRID", job.caller, problem);
  }
  if (x.ragged) {
    return mapPadded(job, x, async ({ curves, grid }) =>
      (await slopes(job, { x: await curves.matrix(job), gaps: null, grid, unit: 1, order })).peek(),
    );
  }
  const tooClose = extentOf(x.points) / MOST_MAGNIFICATION ** (1 / order);
  const inFloat64 = staysFloat64(job, x) || (await needsFloat64(job, x, () => tooClose));
  return inFloat64 ? deriveInFloat64(job, x, order) : deriveInFloat32(job, x, order);
}

async function deriveInFloat32(job: Job, x: Curves, order: number): Promise<Curves> {
  const { points } = x;
  // About one spacing, so that values stay near 1; less if the closest points could otherwise overflow float32.
  const typical = extentOf(points) / (points.length - 1);
  const unit = powerOfTwoAbove(Math.min(typical, spacingOf(points).least * 2 ** (24 / order)));
  const { rows, ...device } = await x.packed(job, "float32");
  const scale = rescaled(device.scale, unit ** -order);
  if (!scale) throw outOfRange(job, order);
  const values = await (rows.gaps ? slopes(job, { ...rows, unit, order }) : differences(job, rows, unit, order));
  const mask = withoutLonePoints(x.mask);
  const result = { values, mask: mask === x.mask ? device.mask : null, offset: new Float64Array(x.length), scale };
  return x.withValues(job, result, { mask });
}

/** Nothing if a scale would leave the range of float64. */
function rescaled(scales: Float64Array, factor: number): Float64Array | undefined {
  const result = new Float64Array(scales.length);
  for (let i = 0; i < scales.length; i++) {
    result[i] = scales[i] * factor;
    if (result[i] === Infinity || result[i] === 0) return undefined;
  }
  return result;
}

/** On a shared grid, each order is one product with a banded matrix. */
async function differences(job: Job, { x, grid }: GriddedRows, unit: number, order: number): Promise<Tensor2D> {
  const operator = differenceOperator(grid, unit);
  for (let pass = 0; pass < order; pass++) {
    const before = x;
    x = await banded(within(job, pass / order, (pass + 1) / order), { x, operator });
    if (pass > 0) job.keep(before).dispose();
  }
  return x;
}

async function deriveInFloat64(job: Job, x: Curves, order: number): Promise<Curves> {
  const { points } = x;
  const typical = extentOf(points) / (points.length - 1);
  const matrix = await mapInFloat64(job, x, points.length, (rows) => slopes(job, { ...rows, unit: 1, order }));
  const mayOverflow = ((6 * typical) / spacingOf(points).least) ** order > MOST_UNFORESEEN_GROWTH;
  return x.withMatrix(job, matrix, {
    mask: mayOverflow ? undefined : withoutLonePoints(x.mask),
    magnitudes: await magnitudesAfter(job, x, typical ** -order),
    overflow: () => outOfRange(job, order),
  });
}

/** The first derivative on a shared grid, as the rise over `unit`. */
function differenceOperator(t: Float64Array, unit: number): BandedOperator {
  const width = Math.min(3, t.length);
  const starts = Int32Array.from(t, (_, j) => windowStart(j, width, t.length));
  const weights = new Float64Array(t.length * width);
  starts.forEach((start, j) => {
    const share = width === 3 ? secondChordShare(t, start, j) : 0;
    for (let chord = 0; chord < width - 1; chord++) {
      const weight = ((chord === 0 ? 1 - share : share) * unit) / (t[start + chord + 1] - t[start + chord]);
      weights[j * width + chord] -= weight;
      weights[j * width + chord + 1] += weight;
    }
  });
  return { width, starts, weights };
}

function withoutLonePoints(mask: Mask | null): Mask | null {
  if (!mask?.counts.includes(1)) return mask;
  const observed = mask.observed.slice();
  mask.counts.forEach((count, i) => {
    if (count === 1) observed[i * mask.columns + mask.first[i]] = 0;
  });
  return Mask.of(observed, mask.columns);
}

function outOfRange(job: Job, order: number): TensorFdaError {
  const problem = `a derivative of order ${order} on this grid leaves the range of float64; lower the order, or change the grid's units with scaleRange`;
  return new TensorFdaError("INVALID_OPTION", job.caller, problem);
}
