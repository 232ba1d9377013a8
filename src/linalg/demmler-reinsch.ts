import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { substitute } from "../../kernels/solve/triangular/index.js";
import { bandEntry, type BandMatrix, cholesky, solveUpper } from "./cholesky.js";
import { allEigenpairs, pairsAbove } from "./eigenpairs.js";
import { type Matrix, matrix, transpose } from "./matrix.js";
import { multiply } from "./products.js";
import { addMultiple, dot, rowsOf } from "./vectors.js";

/** The data do not determine a direction whose generalised eigenvalue is below this, so it is left out. */
const MIN_EIGENVALUE = 1e-11;

/**
 * The basis of Demmler and Reinsch (1975), smoothest first: orthonormal under `normal`, and making `penalty` diagonal,
 * with the entries `roughness`. `weight` is a middling penalty, which sets where the eigenproblem is most accurate.
 */
export async function demmlerReinsch(
  context: KernelContext,
  normal: BandMatrix,
  penalty: BandMatrix,
  weight: number,
): Promise<{ directions: Float64Array[]; roughness: Float64Array }> {
  const { size } = normal;
  const sum = { ...normal, entries: normal.entries.slice() };
  addMultiple(sum.entries, penalty.entries, weight);
  const factor = await cholesky(context, sum, 1e-13);
  const divide = async ({ values: rows }: Matrix): Promise<Matrix> =>
    matrix(size, size, await substitute(quietly(context), { factor, rows }));
  const whole = expand(normal);
  const reduced = await divide(transpose(await divide(whole)));
  const { vectors } = pairsAbove(await allEigenpairs(context, reduced), MIN_EIGENVALUE);
  const rows = rowsOf(vectors.values, size);
  await inBlocks(quietly(context), rows.length, factor.entries.length, (from, to) => {
    for (const row of rows.slice(from, to)) solveUpper(factor, row);
  });
  const quadraticForms = async (form: Matrix): Promise<number[]> =>
    rowsOf((await multiply(context, vectors, form)).values, size).map((row, a) => dot(row, rows[a]));
  const [squares, penalties] = [await quadraticForms(whole), await quadraticForms(expand(penalty))];
  return {
    directions: rows.map((row, a) => row.map((value) => value / Math.sqrt(squares[a]))),
    roughness: Float64Array.from(penalties, (value, a) => Math.max(0, value / squares[a])),
  };
}

function expand(band: BandMatrix): Matrix {
  const { size } = band;
  const whole = matrix(size, size);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) whole.values[i * size + j] = bandEntry(band, i, j);
  return whole;
}
