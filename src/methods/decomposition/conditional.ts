// The law of a curve's scores given its noisy points (Yao, Müller and Wang, 2005), for curves on any points.
import { cellOf } from "../../../kernels/rows/observed/contract.js";
import { inBlocks } from "../../../kernels/runtime/context.js";
import {
  addOuterProduct,
  type BandMatrix,
  bandMatrix,
  bandRow,
  factorBand,
  solveBand,
  solveLower,
} from "../../../kernels/solve/band-matrix.js";
import type { Job } from "../../core/job.js";
import { widthOf } from "../../curves/batches.js";
import type { Curves } from "../../curves/curves.js";
import { expectRoom } from "../../curves/grid-rule.js";
import { matrix, scaleColumns, transpose } from "../../linalg/matrix.js";
import { addMultiple, dot, rowsOf } from "../../linalg/vectors.js";
import type { FpcaModel } from "./state.js";

/** In units of each score's standard deviation. Both are overwritten for the next curve. */
export interface Posterior {
  mean: Float64Array;
  /** The Cholesky factor of the inverse of the covariance. */
  precision: BandMatrix;
  /** The points within the model's range. */
  count: number;
}

/** Visits each curve in turn. The model is read linearly between its points. */
async function forEachPosterior(
  job: Job,
  model: FpcaModel,
  y: Curves,
  visit: (posterior: Posterior, row: number) => void,
): Promise<void> {
  const { grid, mean, eigenvalues, eigenfunctions, totalVariance } = model;
  const [m, k] = [grid.length, eigenvalues.length];
  const width = grid[m - 1] - grid[0];
  const noise = Math.sqrt(Math.max(model.residualVariance, (1e-12 * totalVariance) / width));
  const modes = scaleColumns(
    transpose(matrix(k, m, eigenfunctions)),
    eigenvalues.map((value) => Math.sqrt(value) / noise),
  ).values;
  const packed = await y.packed(job, "float64");
  const posterior = { mean: new Float64Array(k), precision: bandMatrix(k, k), count: 0 };
  const mode = new Float64Array(k);
  await inBlocks(job, y.length, (widthOf(y) + k) * (k * k + 32), (from, to) => {
    for (let row = from; row < to; row++) {
      const { t, y: values } = packed.curve(row);
      posterior.count = 0;
      posterior.mean.fill(0);
      posterior.precision.entries.fill(0);
      for (let a = 0; a < k; a++) posterior.precision.entries[bandRow(a, k) + a] = 1;
      for (let at = 0; at < t.length; at++) {
        if (t[at] < grid[0] - RANGE_TOLERANCE * width || t[at] > grid[m - 1] + RANGE_TOLERANCE * width) continue;
        const j = Math.max(0, Math.min(m - 2, cellOf(grid, t[at])));
        const along = (t[at] - grid[j]) / (grid[j + 1] - grid[j]);
        for (let a = 0; a < k; a++) mode[a] = modes[j * k + a] + along * (modes[(j + 1) * k + a] - modes[j * k + a]);
        addMultiple(posterior.mean, mode, (values[at] - mean[j] - along * (mean[j + 1] - mean[j])) / noise);
        addOuterProduct(posterior.precision, 0, mode);
        posterior.count++;
      }
      factorBand(posterior.precision, 1e-9);
      solveBand(posterior.precision, posterior.mean);
      visit(posterior, row);
    }
  });
}

/** Grids whose ends differ by this share of their width or less span the same range. */
export const RANGE_TOLERANCE = 1e-6;

/** `[n, components]`, NaN for a curve with no point in the model's range. */
export async function conditionalScores(job: Job, model: FpcaModel, y: Curves): Promise<Float64Array> {
  const spreads = model.eigenvalues.map(Math.sqrt);
  const scores = new Float64Array(y.length * spreads.length);
  await forEachPosterior(job, model, y, ({ mean, count }, row) => {
    for (let a = 0; a < mean.length; a++) scores[row * mean.length + a] = count > 0 ? mean[a] * spreads[a] : NaN;
  });
  return scores;
}

/** `[n, m]` each: the expected value of each curve on the model's grid, and its standard deviation. */
export async function expectedCurves(
  job: Job,
  model: FpcaModel,
  y: Curves,
): Promise<Record<"values" | "errors", Float64Array>> {
  const [m, k] = [model.grid.length, model.eigenvalues.length];
  expectRoom(job.caller, 4 * y.length, m);
  const modes = rowsOf(
    scaleColumns(transpose(matrix(k, m, model.eigenfunctions)), model.eigenvalues.map(Math.sqrt)).values,
    k,
  );
  // What the components that were not kept add to the variance of a true curve.
  const neglected = Math.max(0, model.residualVariance - (model.noiseVariance ?? 0));
  const [values, errors, solved] = [y.length * m, y.length * m, k].map((length) => new Float64Array(length));
  await forEachPosterior(job, model, y, ({ mean, precision }, row) => {
    for (let j = 0; j < m; j++) {
      if (k > 0) solved.set(modes[j]);
      solveLower(precision, solved);
      values[row * m + j] = model.mean[j] + dot(mean, modes[j]);
      errors[row * m + j] = Math.sqrt(dot(solved, solved) + neglected);
    }
  });
  return { values, errors };
}
