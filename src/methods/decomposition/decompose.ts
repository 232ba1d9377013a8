import { moments } from "../../../kernels/reduce/moments/index.js";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { KernelMatrix } from "../../../kernels/runtime/precision.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { staysFloat64 } from "../../curves/float64.js";
import { chooseFrame } from "../../curves/frame.js";
import { trapezoidWeights } from "../../curves/grid.js";
import { largestMagnitude } from "../../curves/scaling.js";
import type { Precision } from "../../curves/views/dense.js";
import { diagonalOf, type Eigenpairs } from "../../linalg/eigenpairs.js";
import { blockLanczos, leadingEigenpairs, type Truncation } from "../../linalg/lanczos.js";
import { type Matrix, matrix, scaleColumns } from "../../linalg/matrix.js";
import { multiply, toOperand } from "../../linalg/products.js";
import { addMultiple, orthonormalize, rowsOf, stack, total } from "../../linalg/vectors.js";
import { BYTES, eigenvalueNoise, type Framed, inFrame, MIN_FLOAT32_SHARE, precisionFor } from "./precision.js";
import { affordsSquare, type Scatter, scatterOf, scatterOfFramed } from "./scatter.js";

/** A covariance's leading part, in the user's units. */
export interface Decomposition {
  mean: Float64Array;
  eigenvalues: Float64Array;
  /** `[components, m]` */
  eigenfunctions: Float64Array;
  totalVariance: number;
}

/** `framed` is the whole sample, where the decomposition held it. */
interface SampleDecomposition {
  decomposition: Decomposition;
  framed?: Framed;
}

/** Up to this many points, the points-by-points matrix is cheap however few the curves. */
const FEW_POINTS = 256;
const FEW_VALUES = 2 ** 18;
/** With more curves and points than this, a few passes over the sample cost less than either matrix of products. */
const WORTH_ITERATING = 768;

/** For curves without gaps, in `share` of the progress bar. Components too small for float32 are found in float64. */
export async function decomposeSample(
  job: Job,
  x: Curves,
  truncation: Truncation,
  share: number,
): Promise<SampleDecomposition> {
  const wantsAll = truncation.pve > 1 - MIN_FLOAT32_SHARE;
  // On the processor, float64 at once costs less than a first try that is likely to fail, and little for few values.
  if ((wantsAll || x.length * x.points.length <= FEW_VALUES) && staysFloat64(job, x)) {
    return decomposeIn("float64", job, x, truncation, share);
  }
  const first = await decomposeIn("float32", job, x, truncation, share);
  const { eigenvalues, totalVariance } = first.decomposition;
  const cutShort = wantsAll && eigenvalues.length < Math.min(truncation.components, x.length - 1, x.points.length);
  if (!(totalVariance > 0 && (cutShort || precisionFor(first.decomposition) === "float64"))) return first;
  first.framed?.values.dispose();
  return decomposeIn("float64", job, x, truncation, 0);
}

async function decomposeIn(
  precision: Precision,
  job: Job,
  x: Curves,
  truncation: Truncation,
  share: number,
): Promise<SampleDecomposition> {
  const [n, m] = [x.length, x.points.length];
  const isWide = !affordsSquare(job, m) || (m > FEW_POINTS && m > 2 * n);
  if (!isWide && BYTES[precision] * n * m > job.memoryBudget) {
    return {
      decomposition: await decomposeScatter(job, await scatterOf(job, x, share, precision), truncation, precision),
    };
  }
  job.stage(share);
  const framed = await inFrame(job, x, await chooseFrame(job, x), precision);
  const shorter = Math.min(n, m);
  if (shorter > WORTH_ITERATING || !affordsSquare(job, shorter)) {
    const mostVectors = affordsSquare(job, shorter) ? shorter / 8 : Infinity;
    const decomposition = await decomposeByPasses(job, x.points, framed, truncation, mostVectors);
    if (decomposition) return { decomposition, framed };
  }
  if (!isWide) {
    const scatter = await scatterOfFramed(job, x, framed);
    return { decomposition: await decomposeScatter(job, scatter, truncation, precision), framed };
  }
  framed.values.dispose();
  return { decomposition: await job.scope(() => decomposeDual(job, x, framed, truncation)) };
}

/** Square roots of the trapezoid weights, in units of the largest weight. They make the eigenproblem symmetric. */
function rootWeights(points: Float64Array): { roots: Float64Array; unit: number } {
  const weights = trapezoidWeights(points);
  const unit = largestMagnitude(weights);
  return { roots: weights.map((weight) => Math.sqrt(weight / unit)), unit };
}

/** The sign of the largest entry. Of entries that tie up to rounding the first decides, so that backends agree. */
export function signOf(values: Float64Array): number {
  const nearlyLargest = largestMagnitude(values) * (1 - 1e-5);
  return Math.sign(values.find((value) => Math.abs(value) >= nearlyLargest) ?? 1);
}

/** `pairs` and `trace` belong to the covariance under `rootWeights`, over `factor`. */
function assemble(
  points: Float64Array,
  mean: Float64Array,
  pairs: Eigenpairs,
  trace: number,
  factor: number,
): Decomposition {
  const { roots, unit } = rootWeights(points);
  const totalVariance = Math.max(0, trace * factor * unit);
  const eigenfunctions = rowsOf(pairs.vectors.values, points.length).map((vector) => {
    const values = vector.map((value, j) => value / roots[j]);
    const size = signOf(values) / Math.sqrt(unit);
    return values.map((value) => value * size);
  });
  const eigenvalues = pairs.values.map((value) => (value / trace) * totalVariance);
  return { mean, eigenvalues, eigenfunctions: stack(eigenfunctions), totalVariance };
}

/** From the points-by-points matrix, summed in `precision`, which it overwrites. */
export async function decomposeScatter(
  job: Job,
  { layout, count, mean, products }: Scatter,
  truncation: Truncation,
  precision: Precision = "float32",
): Promise<Decomposition> {
  const m = mean.length;
  const { roots } = rootWeights(layout.points);
  await inBlocks(quietly(job), m, m, (from, to) => {
    for (let j = from; j < to; j++) for (let k = 0; k < m; k++) products[j * m + k] *= roots[j] * roots[k];
  });
  const square = matrix(m, m, products);
  const trace = total(diagonalOf(square));
  const pairs = await leadingEigenpairs(job, square, eigenvalueNoise(precision, m), truncation);
  return assemble(layout.points, mean, pairs, trace, 1 / (count - 1));
}

/** Without a matrix of products: each step passes over the curves twice. It gives up beyond `mostVectors`. */
async function decomposeByPasses(
  job: Job,
  points: Float64Array,
  { values, frame, precision }: Framed,
  truncation: Truncation,
  mostVectors: number,
): Promise<Decomposition | undefined> {
  const [n, m] = values.shape;
  const { roots } = rootWeights(points);
  const { meanX, xx } = await moments(quietly(job), { x: values, axis: "columns" });
  const average = Float64Array.from(meanX);
  const trace = total(roots.map((root, j) => root * root * xx[j]));
  const apply = async (rows: Matrix): Promise<Matrix> => {
    const scores = await multiply(job, scaleColumns(rows, roots), values, { transposeB: true });
    rowsOf(scores.values, n).forEach(center);
    return scaleColumns(await multiply(job, scores, values), roots);
  };
  const operator = { size: m, trace, noise: eigenvalueNoise(precision, n, m), apply };
  const pairs = await blockLanczos(job, operator, truncation, mostVectors);
  const mean = frame.center.map((level, j) => level + frame.scale * average[j]);
  return pairs && assemble(points, mean, pairs, trace, frame.scale ** 2 / (n - 1));
}

async function decomposeDual(
  job: Job,
  x: Curves,
  { frame, precision }: Framed,
  truncation: Truncation,
): Promise<Decomposition> {
  const [n, m] = [x.length, x.points.length];
  const { roots } = rootWeights(x.points);
  const { values } = await inFrame(job, x, frame, precision, roots);
  const products = await multiply(job, values, values, { transposeB: true });
  // Centring the curves centres the rows and the columns of their inner products.
  const rows = rowsOf(products.values, n);
  rows.forEach(center);
  const columnSums = new Float64Array(n);
  for (const row of rows) addMultiple(columnSums, row, 1);
  for (const row of rows) addMultiple(row, columnSums, -1 / n);
  const dual = await leadingEigenpairs(job, products, eigenvalueNoise(precision, n, m), truncation);
  rowsOf(dual.vectors.values, n).forEach(center);
  const { values: average } = await multiply(job, matrix(1, n, new Float64Array(n).fill(1 / n)), values);
  const mean = frame.center.map((level, j) => level + (frame.scale * average[j]) / roots[j]);
  const pairs = await fromDual(job, dual, values);
  return assemble(x.points, mean, pairs, total(diagonalOf(products)), frame.scale ** 2 / (n - 1));
}

/** The curves' inner products have the same eigenvalues, and combine them into components (Sirovich, 1987). */
async function fromDual(job: Job, dual: Eigenpairs, curves: KernelMatrix): Promise<Eigenpairs> {
  const vectors = await multiply(job, dual.vectors, curves);
  const rows = rowsOf(vectors.values, vectors.columns);
  // Rounding tilts a small component towards the large ones, and to no other that counts.
  const isLarge = (k: number, beside: number): boolean => dual.values[k] > 100 * dual.values[beside];
  for (const [k, row] of rows.entries()) {
    orthonormalize(
      row,
      rows.filter((_, earlier) => isLarge(earlier, k)),
    );
    await job.checkpoint();
  }
  return { values: dual.values, vectors };
}

function center(vector: Float64Array): void {
  const mean = total(vector) / vector.length;
  for (let i = 0; i < vector.length; i++) vector[i] -= mean;
}

/** The components of the covariance `F'F` of a few curves `F`, in float64. */
export async function decomposeFactors(
  job: Job,
  points: Float64Array,
  mean: Float64Array,
  factors: Matrix,
  truncation: Truncation,
): Promise<Decomposition> {
  const weighted = toOperand(job, scaleColumns(factors, rootWeights(points).roots));
  const products = await multiply(job, weighted, weighted, { transposeB: true });
  const dual = await leadingEigenpairs(job, products, eigenvalueNoise("float64", factors.rows), truncation);
  return assemble(points, mean, await fromDual(job, dual, weighted), total(diagonalOf(products)), 1);
}
