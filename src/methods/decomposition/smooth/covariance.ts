// A tensor product of splines, fitted to the products of each curve's residuals at different points (Xiao, Li, Checkley
// and Crainiceanu, 2018). A value's own square is left out, since it holds the noise.
import { range } from "d3-array";
import type { BandedOperator } from "../../../../kernels/product/banded/contract.js";
import { type BandMatrix, bandRow, solveBand } from "../../../../kernels/solve/band-matrix.js";
import type { Job } from "../../../core/job.js";
import { inParts } from "../../../core/parts.js";
import { cholesky, symmetricMatrix } from "../../../linalg/cholesky.js";
import { matrix, type Matrix, scaleColumns, transpose } from "../../../linalg/matrix.js";
import { multiply } from "../../../linalg/products.js";
import { addMultiple } from "../../../linalg/vectors.js";
import { FOLDS, type Observations, sumsByPlace } from "./observations.js";

/** What a block of curves gives: for each, `B'B` as a band of width 4, and `B'r`. */
export interface CurveSums {
  squares: Float64Array;
  loads: Float64Array;
}

/** Normal equations for the lower triangle of the coefficients. */
export interface NormalEquations {
  products: Float64Array;
  targets: Float64Array;
}

const BLOCK_CURVES = 4096;

const pairIndex = (a: number, b: number): number => (Math.max(a, b) * (Math.max(a, b) + 1)) / 2 + Math.min(a, b);

export function curveSums(
  { starts, columns, values }: Observations,
  design: BandedOperator,
  k: number,
  rows: ArrayLike<number>,
): CurveSums {
  const [squares, loads] = [new Float64Array(rows.length * 4 * k), new Float64Array(rows.length * k)];
  const { weights } = design;
  for (let i = 0, whole = -1; i < rows.length; i++) {
    const [from, to] = [starts[rows[i]], starts[rows[i] + 1]];
    const isWhole = to - from === design.starts.length && columns[from] === 0 && columns[to - 1] === to - from - 1;
    const isKnown = isWhole && whole >= 0;
    if (isKnown) squares.copyWithin(i * 4 * k, whole * 4 * k, (whole + 1) * 4 * k);
    else if (isWhole) whole = i;
    for (let at = from; at < to; at++) {
      const j = columns[at];
      const start = design.starts[j];
      for (let a = 0; a < 4; a++) {
        loads[i * k + start + a] += weights[4 * j + a] * values[at];
        const row = i * 4 * k + bandRow(start + a, 4) + start;
        for (let b = 0; b <= a && !isKnown; b++) squares[row + b] += weights[4 * j + a] * weights[4 * j + b];
      }
    }
  }
  return { squares, loads };
}

/** One set of equations for each fold. `data` holds residuals. */
export async function covarianceEquations(
  job: Job,
  data: Observations,
  design: BandedOperator,
  k: number,
): Promise<NormalEquations[]> {
  const n = data.starts.length - 1;
  const [counts, squares] = [sumsByPlace(data, () => 1), sumsByPlace(data, (value) => value * value)];
  // A place is a curve of one value, whose terms are those of a value with itself.
  const columns = Int32Array.from(data.places.keys());
  const places = {
    ...data,
    starts: Int32Array.from([...columns, columns.length]),
    columns,
    values: data.places.map(() => 1),
  };
  const ofPlaces = curveSums(places, design, k, columns);
  const outerSum = async (values: Float64Array, width: number, weights?: Float64Array): Promise<Float64Array> => {
    const rows = matrix(values.length / width, width, values);
    const weighted = weights ? scaleColumns(transpose(rows), weights) : rows;
    return (await multiply(job, weighted, rows, { transposeA: !weights })).values;
  };
  return inParts(job, [...counts.keys()], async (fold) => {
    const fourth = (await outerSum(ofPlaces.squares, 4 * k, counts[fold])).map((sum) => -sum);
    const second = (await outerSum(ofPlaces.loads, k, squares[fold])).map((sum) => -sum);
    for (let from = fold; from < n; from += FOLDS * BLOCK_CURVES) {
      const block = curveSums(data, design, k, range(from, Math.min(n, from + FOLDS * BLOCK_CURVES), FOLDS));
      addMultiple(fourth, await outerSum(block.squares, 4 * k), 1);
      addMultiple(second, await outerSum(block.loads, k), 1);
    }
    const targets = new Float64Array(pairIndex(k, 0));
    second.forEach((sum, at) => (targets[pairIndex(Math.floor(at / k), at % k)] += sum));
    return { products: tensorForm(k, (first, other) => fourth[first * 4 * k + other]), targets };
  });
}

/** The form `sum of T[a, b] T[c, d] F(ac, bd)` over a symmetric `T`, where `F` takes places in two bands of width 4. */
function tensorForm(k: number, entry: (first: number, second: number) => number): Float64Array {
  const size = pairIndex(k, 0);
  const form = new Float64Array(size * size);
  const near = range(k).flatMap((a) =>
    range(Math.max(0, a - 3), Math.min(k, a + 4)).map((c) => [a, c, bandRow(Math.max(a, c), 4) + Math.min(a, c)]),
  );
  for (const [a, c, first] of near)
    for (const [b, d, second] of near) form[pairIndex(a, b) * size + pairIndex(c, d)] += entry(first, second);
  return form;
}

/** The integrated squared second derivatives of the surface along both axes. */
export function surfaceRoughness(
  { entries: roughness, size }: BandMatrix,
  { entries: gram }: BandMatrix,
): Float64Array {
  return tensorForm(size, (first, second) => roughness[first] * gram[second] + gram[first] * roughness[second]);
}

/** The symmetric `[k, k]` coefficients. */
export async function solveSurface(
  job: Job,
  { products, targets }: NormalEquations,
  roughness: Float64Array,
  penalty: number,
  k: number,
): Promise<Matrix> {
  const size = targets.length;
  const system = symmetricMatrix(size, (i, j) => products[i * size + j] + penalty * roughness[i * size + j]);
  const solution = solveBand(await cholesky(job, system, 1e-12 * penalty), targets.slice());
  return matrix(
    k,
    k,
    new Float64Array(k * k).map((_, at) => solution[pairIndex(Math.floor(at / k), at % k)]),
  );
}
