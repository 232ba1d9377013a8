// Penalised least squares through eigenpairs, after which a further penalty costs next to nothing.
import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { type BandMatrix, cholesky, solveLower, solveUpper } from "./cholesky.js";
import { leadingEigenpairs } from "./lanczos.js";
import { fromRows, type Matrix, matrix } from "./matrix.js";
import { crossProductOperator, matrixOperator } from "./operators.js";
import { crossProduct, multiply, symmetricProduct } from "./products.js";
import { dot, rowsOf, total } from "./vectors.js";

/** Eigenvalues, largest first, and a row of `vectors` for each. */
export interface Spectrum {
  values: number[];
  vectors: Matrix;
}

/** The eigenpairs of `Z'Z` that are not rounding error, for `Z` with centred columns. */
export async function principalAxes(context: KernelContext, z: Matrix): Promise<Spectrum> {
  const [rows, noise] = [rowsOf(z.values, z.columns), 1e-13];
  // With more columns than rows, the square matrix would be larger than the data.
  const operator =
    z.columns > z.rows
      ? await crossProductOperator(context, z.rows, (i) => rows[i], noise)
      : matrixOperator(await crossProduct(context, z), noise);
  const pairs = await leadingEigenpairs(context, operator, { pve: 1, components: z.rows - 1 });
  const vectors = pairs.map(({ vector }) => vector);
  return { values: pairs.map(({ share }) => share * operator.trace), vectors: fromRows(vectors, z.columns) };
}

/** Each row of `b` with its part along an eigenvector multiplied by `filter(eigenvalue)`, and the rest dropped. */
export async function filterSpectrum(
  context: KernelContext,
  { values, vectors }: Spectrum,
  b: Matrix,
  filter: (eigenvalue: number) => number,
): Promise<Matrix> {
  const loads = await multiply(context, b, vectors, { transposeB: true });
  loads.values = loads.values.map((load, at) => load * filter(values[at % values.length]));
  return multiply(context, loads, vectors);
}

/** Minimises `|y - Z b|^2 + penalty |b|^2` for centred `Z` and `y`. Without a penalty it chooses one. */
export async function solveRidge(
  context: KernelContext,
  z: Matrix,
  y: Float64Array,
  given?: number,
): Promise<{ coefficients: Float64Array; penalty: number }> {
  const spectrum = await principalAxes(context, z);
  const moments = await multiply(context, matrix(1, z.rows, y), z);
  const loads = await multiply(context, moments, spectrum.vectors, { transposeB: true });
  const penalty = given ?? choosePenalty(spectrum.values, loads.values, y);
  const solution = await filterSpectrum(context, spectrum, moments, (value) => 1 / (value + penalty));
  return { coefficients: solution.values, penalty };
}

/**
 * Generalised cross-validation (Golub, Heath and Wahba, 1979): minimises `RSS / (n - edf)^2` over ten penalties a
 * decade, from 1e3 down to 1e-9 times the largest eigenvalue.
 */
function choosePenalty(values: readonly number[], loads: Float64Array, y: Float64Array): number {
  const explained = loads.map((load, r) => (load * load) / values[r]);
  const unexplained = Math.max(0, dot(y, y) - total(explained));
  let best = { penalty: 0, score: Infinity };
  for (let step = 30; step >= -90 && values.length > 0; step--) {
    const penalty = values[0] * 10 ** (step / 10);
    const shrunk = values.map((value) => penalty / (value + penalty));
    const freedom = shrunk.reduce((sum, share) => sum + share, y.length - 1 - values.length);
    // With more features than rows the score is 0/0 near an exact fit, and no guide.
    if (freedom < 1 && best.score < Infinity) break;
    const score = shrunk.reduce((sum, share, r) => sum + share * share * explained[r], unexplained) / freedom ** 2;
    if (score < best.score) best = { penalty, score };
  }
  return best.penalty;
}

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
  const entries = normal.entries.map((entry, at) => entry + weight * penalty.entries[at]);
  const factor = await cholesky(context, { ...normal, entries }, 1e-13);
  const apply = async (vector: Float64Array): Promise<Float64Array> =>
    solveLower(factor, symmetricProduct(normal, solveUpper(factor, vector.slice())));
  // The eigenvalues lie in [0, 1]. A bound in place of their sum makes the solver go on until it finds no more.
  const pairs = await leadingEigenpairs(context, { size, trace: 2 * size, noise: MIN_EIGENVALUE / (2 * size), apply });
  const [directions, roughness] = [pairs.map(({ vector }) => vector), new Float64Array(pairs.length)];
  await inBlocks(quietly(context), pairs.length, 6 * entries.length, (from, to) => {
    for (let a = from; a < to; a++) {
      const direction = solveUpper(factor, directions[a]);
      const length = Math.sqrt(dot(direction, symmetricProduct(normal, direction)));
      const unit = (directions[a] = direction.map((value) => value / length));
      roughness[a] = Math.max(0, dot(unit, symmetricProduct(penalty, unit)));
    }
  });
  return { directions, roughness };
}
