import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { quietly } from "../../../kernels/runtime/context.js";
import type { PenaltySearch, RowFits } from "../../../kernels/solve/penalty-search.js";
import type { Job } from "../../core/job.js";
import { largestMagnitude } from "../../curves/scaling.js";
import type { DeviceCurves } from "../../curves/views/dense.js";
import type { Space } from "../../curves/stores/basis/space.js";
import { bandEntry, type BandMatrix, bandMatrix } from "../../linalg/cholesky.js";
import { crossProduct } from "../../linalg/products.js";
import { total } from "../../linalg/vectors.js";

/** Penalised least squares in one space on one grid, free of the grid's units. */
export interface SmoothingProblem {
  space: Space;
  design: BandedOperator;
  /** The normal matrix of a curve without gaps. */
  normal: BandMatrix;
  /** Scaled so that a penalty of 1 begins to damp the roughest functions. */
  roughness: BandMatrix;
  /** The user's penalty for a scaled one of 1. */
  unit: number;
  /** About the scaled penalty that halves the smoothest penalised function. */
  halfDampingPenalty: number;
}

export interface SmoothedRows extends RowFits {
  /** `[n, k]`, for the values on the device. */
  coefficients(): Promise<Float32Array | Float64Array>;
}

/** One way to solve a problem. */
export interface Smoother {
  /** The logarithms of the least and the greatest scaled penalty that it can apply. */
  limits: [number, number];
  /** Does what all penalties share for these curves, each of which has a point. */
  prepare(job: Job, curves: DeviceCurves): Promise<(search: PenaltySearch) => Promise<SmoothedRows>>;
}

/** The least positive eigenvalue of the roughness penalty on [0, 1]: about 4.73^4, as for a free beam. */
const FIRST_ROUGHNESS_EIGENVALUE = 500;

export async function smoothingProblem(
  job: Job,
  space: Space,
  points: Float64Array,
  span: number,
): Promise<SmoothingProblem> {
  const { k } = space.basis;
  const design = space.rows(points);
  const curvature = space.roughness();
  const width = Math.max(design.width, curvature.width);
  const square = ({ weights: values, starts, width: columns }: BandedOperator): Promise<BandMatrix> =>
    crossProduct(quietly(job), { values, rows: starts.length, columns, starts }, bandMatrix(k, width));
  const [normal, roughness] = [await square(design), await square(curvature)];
  const typical = total(space.constant.map((_, a) => bandEntry(normal, a, a))) / k;
  const unit = typical / (largestMagnitude(roughness.entries) || typical);
  roughness.entries = roughness.entries.map((entry) => entry * unit);
  const halfDampingPenalty = Math.max(1, (points.length * span ** 3) / FIRST_ROUGHNESS_EIGENVALUE / unit);
  return { space, design, normal, roughness, unit, halfDampingPenalty };
}

/** From a penalty that damps nothing to one that leaves only what is not penalised, in steps of a factor e. */
export function fullSearch({ halfDampingPenalty }: SmoothingProblem, greatest: number): PenaltySearch {
  const from = Math.log(1e-5);
  return { from, step: 1, count: 1 + Math.floor(Math.min(greatest, Math.log(1e4 * halfDampingPenalty)) - from) };
}

export function fixedSearch(logPenalty: number, [least, greatest]: Smoother["limits"]): PenaltySearch {
  return { from: Math.max(least, Math.min(greatest, logPenalty)), step: 0, count: 1 };
}
