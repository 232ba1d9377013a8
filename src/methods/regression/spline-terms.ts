import { bandEntry } from "../../../kernels/solve/band-matrix.js";
import type { Job } from "../../core/job.js";
import { applyOperator } from "../../curves/stores/basis/operators.js";
import { axesOf, type TrainingGrid } from "../../estimator/training-grid.js";
import { allEigenpairs } from "../../linalg/eigenpairs.js";
import { fromRows, type Matrix, matrix } from "../../linalg/matrix.js";
import { addMultiple, rowsOf } from "../../linalg/vectors.js";
import { roughnessMatrix, unitSplines } from "../bases/unit-splines.js";

/** A basis for the coefficient curve, as rows of values on the training grid. */
export interface SplineTerms {
  /** A constant and a line on each channel: they have no roughness. */
  straight: Matrix;
  /** The integrated squared second derivative of a combination of these is the sum of its squared coefficients. */
  curved: Matrix;
}

/** `k` cubic B-splines with even breaks on each channel. A heavier channel's roughness costs less. */
export async function splineTerms(job: Job, training: TrainingGrid, k: number): Promise<SplineTerms> {
  const m = training.grid.length;
  const [straight, curved]: Float64Array[][] = [[], []];
  const space = unitSplines(k);
  const roughness = roughnessMatrix(space);
  const square = matrix(
    k,
    k,
    new Float64Array(k * k).map((_, at) => bandEntry(roughness, Math.floor(at / k), at % k)),
  );
  const { values, vectors } = await allEigenpairs(job, square);
  let first = 0;
  for (const { grid, weight } of axesOf(training)) {
    const span = grid[grid.length - 1] - grid[0] || 1;
    const operator = space.rows(grid.map((point) => (point - grid[0]) / span));
    const place = (coefficients: Float64Array, factor: number): Float64Array => {
      const row = new Float64Array(m);
      addMultiple(row.subarray(first), applyOperator(operator, coefficients), factor);
      return row;
    };
    straight.push(place(space.constant, 1), place(space.line as Float64Array, 1));
    rowsOf(vectors.values, k)
      .slice(0, k - 2)
      .forEach((vector, a) => curved.push(place(vector, Math.sqrt((weight * span ** 3) / values[a]))));
    first += grid.length;
  }
  return { straight: fromRows(straight), curved: fromRows(curved) };
}
