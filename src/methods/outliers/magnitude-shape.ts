import { arithmetic } from "../../../kernels/map/arithmetic/index.js";
import { standardize } from "../../../kernels/map/standardize/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { HostMatrix } from "../../../kernels/runtime/host-matrix.js";
import { Job } from "../../core/job.js";
import { Curves } from "../../curves/curves.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import type { TrainingGrid } from "../../estimator/training-grid.js";
import { quantilesAlong } from "../summaries/quantiles.js";
import { gridShares } from "../summaries/time-shares.js";
import { robustEllipse, squaredDistance, type Ellipse } from "./robust-ellipse.js";

// Directional outlyingness (Dai and Genton, 2018).

/** The pointwise law against which a curve's outlyingness is measured. */
export interface RobustScale {
  training: TrainingGrid;
  medians: Float64Array;
  /** One over 1.4826 MAD; 0 at a point that has none. */
  factors: Float64Array;
}

export interface Outlyingness {
  magnitude: Float64Array;
  shape: Float64Array;
}

export async function learnRobustScale(job: Job, filled: Curves, training: TrainingGrid): Promise<RobustScale> {
  const [medians] = await job.part(0, 0.5, () => quantilesAlong(job, filled, "columns", [0.5]));
  const a = await standardize(quietly(job), { x: await filled.matrix(job), centers: medians });
  const deviations = filled.withMatrix(job, await arithmetic(quietly(job), { operation: "abs", a, b: a }));
  const [mads] = await job.part(0.5, 1, () => quantilesAlong(job, deviations, "columns", [0.5]));
  const least = await typicalRoundingError(job, filled);
  const factors = mads.map((mad) => (mad > least ? 1 / (1.4826 * mad) : 0));
  const leftOut = factors.filter((factor) => factor === 0).length;
  if (leftOut === factors.length) {
    const problem = 'at every point, most curves have the same value, so there is no scale; use method: "depth"';
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  if (leftOut > 0)
    job.note(
      `At ${leftOut} of ${factors.length} points most curves have the same value, so these points do not count.`,
    );
  return { training, medians, factors };
}

/** Of curves on the training grid, without gaps. */
export async function outlyingnessOf(
  job: Job,
  { training, medians, factors }: RobustScale,
  filled: Curves,
): Promise<Outlyingness> {
  const x = await standardize(quietly(job), { x: await filled.matrix(job), centers: medians, factors });
  const shares = gridShares(training.grid).map((share, j) => (factors[j] > 0 ? share : 0));
  const { weight, meanX, xx } = await moments(quietly(job), {
    x,
    weights: HostMatrix.over(shares, shares.length),
    axis: "rows",
  });
  return { magnitude: meanX, shape: xx.map((squares, i) => squares / weight[i]) };
}

/** The shape is a sum of squares, and so is skewed. This root of it is nearly normal for Gaussian curves. */
const SHAPE_POWER = 1 / 8;

export function learnEllipse({ magnitude, shape }: Outlyingness): Ellipse {
  return robustEllipse(
    magnitude,
    shape.map((value) => value ** SHAPE_POWER),
  );
}

/** Mahalanobis distances. A shape that is nearer the median's than usual does not count against a curve. */
export function robustDistances(ellipse: Ellipse, { magnitude, shape }: Outlyingness): Float64Array {
  return magnitude.map((x, i) => {
    const usual = ellipse.y + ((x - ellipse.x) * ellipse.xy) / ellipse.xx;
    return Math.sqrt(squaredDistance(ellipse, x, Math.max(usual, shape[i] ** SHAPE_POWER)));
  });
}

/** A quantile of twice an F law (Hardin and Rocke, 2005), whose freedom allows for a fit to `count` curves. */
export function distanceCutoff(count: number, rate: number): number {
  const freedom = count / 5;
  return Math.sqrt(freedom * (rate ** (-2 / freedom) - 1));
}
