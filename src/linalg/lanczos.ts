import type { KernelContext } from "../../kernels/runtime/context.js";
import { type Random, seededRandom } from "../core/random.js";
import { allEigenpairs, diagonalOf, type Eigenpairs, firstPairs } from "./eigenpairs.js";
import { fromRows, type Matrix, matrix } from "./matrix.js";
import { multiply, toOperand } from "./products.js";
import { addMultiple, dot, orthonormalize, rowsOf, total } from "./vectors.js";

/** The fewest eigenvalues that reach the share `pve` of the trace, and at most `components`. */
export interface Truncation {
  pve: number;
  components: number;
}

/** A positive semi-definite matrix that is known by its products. */
export interface SymmetricOperator {
  size: number;
  trace: number;
  /** An eigenvalue below this share of the trace is rounding error. */
  noise: number;
  /** The product with each row. */
  apply(rows: Matrix): Promise<Matrix>;
}

/** So many vectors make a pass over a large matrix as much arithmetic as memory traffic. */
const BLOCK = 16;
/** The residual of a converged pair, relative to its eigenvalue, whose own error is about the square of this. */
const TOLERANCE = 1e-8;
/** Up to this size, finding all eigenpairs is as quick as finding a few. */
const SMALL_SIZE = 128;

/** The leading eigenpairs of a whole symmetric matrix, or all that are not rounding error. */
export async function leadingEigenpairs(
  context: KernelContext,
  a: Matrix,
  noise: number,
  truncation: Truncation,
): Promise<Eigenpairs> {
  const spectrum = { size: a.rows, trace: total(diagonalOf(a)), noise };
  if (!Number.isFinite(spectrum.trace)) return { values: new Float64Array(0), vectors: matrix(0, a.rows) };
  if (a.rows > SMALL_SIZE) {
    const operand = toOperand(context, a);
    const apply = (rows: Matrix): Promise<Matrix> => multiply(context, rows, operand);
    const few = await blockLanczos(context, { ...spectrum, apply }, truncation, Math.max(SMALL_SIZE, a.rows / 4));
    operand.dispose();
    if (few) return few;
  }
  const pairs = await allEigenpairs(context, a);
  return firstPairs(pairs, countKept(pairs.values, spectrum, truncation) ?? a.rows);
}

/**
 * Block Lanczos iteration from a random start, with full reorthogonalisation (Golub and Underwood, 1977). It runs until
 * the wanted pairs have converged, so a flat spectrum costs time and not accuracy. It gives up beyond `mostVectors`.
 */
export async function blockLanczos(
  context: KernelContext,
  operator: SymmetricOperator,
  truncation: Truncation,
  mostVectors = Infinity,
  block = BLOCK,
): Promise<Eigenpairs | undefined> {
  const { size, trace, noise } = operator;
  if (!(trace > 0)) return { values: new Float64Array(0), vectors: matrix(0, size) };
  if (truncation.pve === 1 && mostVectors < truncation.components && truncation.components < Infinity) return undefined;
  const random = seededRandom(1);
  const basis: Float64Array[] = [];
  /** The rows of the lower triangle of the operator in that basis. */
  const projected: Float64Array[] = [];
  let next = matrix(Math.min(block, size), size);
  let spanned = matrix(0, size);
  for (let checkAt = 2 * block; basis.length + next.rows <= mostVectors;) {
    await orthonormalizeBlock(context, next, spanned, random);
    basis.push(...rowsOf(next.values, size));
    spanned = fromRows(basis);
    const residuals = await operator.apply(next);
    for (let at = 0; at < residuals.values.length; at++) residuals.values[at] /= trace;
    projected.push(...rowsOf((await removeSpan(context, residuals, spanned)).values, basis.length));
    const width = Math.min(block, size - basis.length);
    next = matrix(width, size, residuals.values.slice(0, width * size));
    if (width > 0 && basis.length < checkAt && basis.length + width <= mostVectors) continue;
    checkAt = 1.2 * basis.length;

    const square = matrix(basis.length, basis.length);
    projected.forEach((row, i) => square.values.set(row, i * basis.length));
    const ritz = await allEigenpairs(context, square);
    const converged = width > 0 ? await countConverged(context, ritz, residuals, noise) : size;
    const count = countKept(ritz.values.subarray(0, converged), { trace: 1, noise }, truncation);
    if (count === undefined && width > 0) continue;
    const { values, vectors } = firstPairs(ritz, count ?? size);
    // A block finds an eigenvalue no more often than it has vectors.
    const mayRepeat = values.some((value, i) => i + block < values.length && value - values[i + block - 1] <= noise);
    if (mayRepeat && width > 0) return blockLanczos(context, operator, truncation, mostVectors, 2 * block);
    return { values: values.map((share) => share * trace), vectors: await multiply(context, vectors, spanned) };
  }
  return undefined;
}

/** How many of the descending eigenvalues to keep, or `undefined` if more may be needed. */
function countKept(
  values: Float64Array,
  { trace, noise }: Pick<SymmetricOperator, "trace" | "noise">,
  { pve, components }: Truncation,
): number | undefined {
  let sum = 0;
  for (const [i, value] of values.entries()) {
    if (!(trace > 0 && value > noise * trace)) return i;
    sum += value;
    if (i + 1 === components || sum >= (pve - noise) * trace) return i + 1;
  }
  return undefined;
}

/** A Ritz vector's residual combines those of the last block, by its own last entries. */
async function countConverged(
  context: KernelContext,
  { values, vectors }: Eigenpairs,
  residuals: Matrix,
  noise: number,
): Promise<number> {
  const { rows } = residuals;
  const products = rowsOf((await multiply(context, residuals, residuals, { transposeB: true })).values, rows);
  const first = rowsOf(vectors.values, vectors.columns).findIndex((vector, i) => {
    const tail = vector.subarray(-rows);
    const residual = Math.sqrt(Math.abs(total(tail.map((weight, a) => weight * dot(products[a], tail)))));
    // A value that is rounding error is not kept, so it need only be known to be so.
    return residual > TOLERANCE * values[i] + (values[i] > noise ? 1e-3 : 0.1) * noise;
  });
  return first < 0 ? values.length : first;
}

/** Subtracts from the rows their parts along the orthonormal basis, and gives the coordinates of those. */
async function removeSpan(context: KernelContext, rows: Matrix, basis: Matrix): Promise<Matrix> {
  const coordinates = await multiply(context, rows, basis, { transposeB: true });
  addMultiple(rows.values, (await multiply(context, coordinates, basis)).values, -1);
  return coordinates;
}

/** Cancellation leaves rounding along the basis, so it repeats until there is none. A dependent row is drawn anew. */
async function orthonormalizeBlock(
  context: KernelContext,
  block: Matrix,
  basis: Matrix,
  random: Random,
): Promise<void> {
  const rows = rowsOf(block.values, block.columns);
  for (let pass = 0, settled = false; !settled; pass++) {
    if (pass > 0) await removeSpan(context, block, basis);
    settled = pass > 0;
    for (const [k, row] of rows.entries()) {
      const length = orthonormalize(row, rows.slice(0, k));
      settled &&= length > 0.5;
      if (length > (pass > 0 ? 1e-12 : 0)) continue;
      for (let j = 0; j < row.length; j++) row[j] = random.uniform() - 0.5;
      orthonormalize(row, rows.slice(0, k));
    }
  }
}
