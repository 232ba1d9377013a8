import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { trapezoidWeights } from "../../../src/curves/grid.js";

export const unevenGrid = (m) => Array.from({ length: m }, (_, j) => 2 + j + 0.4 * Math.sin(3 * j));

export const mapRows = (rows, change) => rows.map((row, i) => row.map((value, j) => change(value, i, j)));

export const dot = (a, b) => a.reduce((sum, value, j) => sum + value * b[j], 0);

export const cosine = (a, b) => Math.abs(dot(a, b)) / Math.sqrt(dot(a, a) * dot(b, b));

/** FPCA by its definition, with a dense float64 solver that is not ours. */
export function denseFpca(rows, grid, k) {
  const roots = Array.from(trapezoidWeights(Float64Array.from(grid)), Math.sqrt);
  const weighted = new Matrix(rows).center("column").mulRowVector(roots);
  const covariance = weighted
    .transpose()
    .mmul(weighted)
    .div(rows.length - 1);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  const vectors = Array.from({ length: k }, (_, a) => {
    const vector = eigenvectorMatrix.getColumn(grid.length - 1 - a);
    const largest = vector.map((value, j) => value / roots[j]).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    return vector.map((value) => value * Math.sign(largest));
  });
  return {
    eigenvalues: realEigenvalues.toReversed().slice(0, k),
    eigenfunctions: mapRows(vectors, (value, _, j) => value / roots[j]),
    scores: weighted.to2DArray().map((row) => vectors.map((vector) => dot(row, vector))),
  };
}

export async function* streamOf(batches) {
  yield* batches;
}
