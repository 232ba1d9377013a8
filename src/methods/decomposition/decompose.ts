import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { downloadRows } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { chooseFrame } from "../../curves/frame.js";
import { largestMagnitude } from "../../curves/scaling.js";
import type { HostValues } from "../../curves/views/dense.js";
import type { Frame } from "../../curves/views/framed.js";
import { trapezoidWeights } from "../../curves/grid.js";
import { type Eigenpair, leadingEigenpairs, type Truncation } from "../../linalg/lanczos.js";
import { columnMeans, fromRows, matrix } from "../../linalg/matrix.js";
import { crossProductOperator, squareOperator, type SymmetricOperator } from "../../linalg/operators.js";
import { multiplyFloat32 } from "../../linalg/products.js";
import { dot, orthonormalize, rowsOf, stack, total } from "../../linalg/vectors.js";
import { affordsSquare, type Scatter, scatterOf, scatterOfFramed } from "./scatter.js";

/** A covariance's leading part, in the user's units. */
export interface Decomposition {
  mean: Float64Array;
  eigenvalues: Float64Array;
  /** `[components, m]` */
  eigenfunctions: Float64Array;
  totalVariance: number;
}

/** The whole sample on the device, where the decomposition left it there. */
export interface Framed {
  values: Tensor2D;
  frame: Frame;
}

/** Up to this many points, the points-by-points matrix is cheap however few the curves. */
const FEW_POINTS = 256;
/** Below this share of the variance, the rounding error of float32 sums exceeds about 0.1% of an eigenvalue. */
const MIN_FLOAT32_SHARE = 2e-5;

/** For curves without gaps, in `share` of the progress bar. Components too small for float32 are found in float64. */
export async function decomposeSample(
  job: Job,
  x: Curves,
  truncation: Truncation,
  share: number,
): Promise<{ decomposition: Decomposition; framed?: Framed }> {
  const [n, m] = [x.length, x.points.length];
  let decomposition: Decomposition;
  let framed: Framed | undefined;
  if (!affordsSquare(job, m) || (m > FEW_POINTS && m > 2 * n)) {
    job.stage(share);
    decomposition = await job.scope(() => decomposeDual(job, x, truncation));
  } else if (4 * n * m > job.memoryBudget) {
    decomposition = await decomposeScatter(job, await scatterOf(job, x, share), truncation);
  } else {
    job.stage(share);
    const frame = await chooseFrame(job, x);
    framed = { frame, values: (await x.framed(job, frame)).values };
    decomposition = await decomposeScatter(job, await scatterOfFramed(job, x, framed.values, frame), truncation);
  }
  const { eigenvalues, totalVariance } = decomposition;
  const cutShort =
    truncation.pve > 1 - MIN_FLOAT32_SHARE && eigenvalues.length < Math.min(truncation.components, n - 1, m);
  const imprecise = eigenvalues.some((value) => value < MIN_FLOAT32_SHARE * totalVariance);
  if (totalVariance > 0 && (cutShort || imprecise)) {
    const values = await x.dense(job, "float64");
    const center = await columnMeans(job, { values, rows: n, columns: m });
    decomposition = await decomposeOnHost(job, { points: x.points, values, center, divisor: n - 1 }, truncation);
  }
  return { decomposition, framed };
}

/** The rounding error in the eigenvalues of a matrix of float32 sums of `depth` products, as a share of its trace. */
function float32Noise(size: number, depth = 256): number {
  return Math.max(1e-7, (2e-6 * Math.sqrt(Math.max(1, depth / 256))) / Math.sqrt(size));
}

const FLOAT64_NOISE = 1e-12;

/** Square roots of the trapezoid weights, in units of the largest weight. They make the eigenproblem symmetric. */
function rootWeights(points: Float64Array): { roots: Float64Array; unit: number } {
  const weights = trapezoidWeights(points);
  const unit = largestMagnitude(weights);
  return { roots: weights.map((weight) => Math.sqrt(weight / unit)), unit };
}

/** The sign of the largest entry. Of entries that tie up to rounding the first decides, so that backends agree. */
function signOf(values: Float64Array): number {
  const nearlyLargest = largestMagnitude(values) * (1 - 1e-5);
  return Math.sign(values.find((value) => Math.abs(value) >= nearlyLargest) ?? 1);
}

/** `variance` is the trace of the covariance under `rootWeights`. */
function assemble(points: Float64Array, mean: Float64Array, pairs: Eigenpair[], variance: number): Decomposition {
  const { roots, unit } = rootWeights(points);
  const totalVariance = Math.max(0, variance * unit);
  const eigenfunctions = pairs.map(({ vector }) => {
    const values = vector.map((value, j) => value / roots[j]);
    const factor = signOf(values) / Math.sqrt(unit);
    return values.map((value) => value * factor);
  });
  const eigenvalues = Float64Array.from(pairs, ({ share }) => share * totalVariance);
  return { mean, eigenvalues, eigenfunctions: stack(eigenfunctions), totalVariance };
}

/** From the points-by-points matrix, which it overwrites. */
export async function decomposeScatter(job: Job, scatter: Scatter, truncation: Truncation): Promise<Decomposition> {
  const { layout, count, mean, products } = scatter;
  const m = mean.length;
  const { roots } = rootWeights(layout.points);
  await inBlocks(quietly(job), m, m, (from, to) => {
    for (let j = from; j < to; j++) for (let k = 0; k <= j; k++) products[j * m + k] *= roots[j] * roots[k];
  });
  const operator = squareOperator(products, m, float32Noise(m));
  const pairs = await leadingEigenpairs(job, operator, truncation);
  return assemble(layout.points, mean, pairs, operator.trace / (count - 1));
}

/** From the curves-by-curves Gram matrix, which has the same eigenvalues (the method of snapshots; Sirovich, 1987). */
async function decomposeDual(job: Job, x: Curves, truncation: Truncation): Promise<Decomposition> {
  const [n, m] = [x.length, x.points.length];
  const { roots } = rootWeights(x.points);
  const frame = await chooseFrame(job, x);
  const { values } = await x.framed(job, frame, roots);
  const combine = async (weights: Float64Array[]): Promise<Float64Array[]> =>
    rowsOf(new Float64Array(await multiplyFloat32(job, { a: fromRows(weights), b: values })), m);
  const [average] = await combine([new Float64Array(n).fill(1 / n)]);
  const inner = await gramOperator(job, values, float32Noise(n, m));
  const trace = inner.trace - n * dot(average, average);
  const apply = async (vector: Float64Array): Promise<Float64Array> => centered(await inner.apply(centered(vector)));
  const pairs = await leadingEigenpairs(job, { ...inner, trace, apply }, truncation);

  const vectors = pairs.length > 0 ? await combine(pairs.map(({ vector }) => centered(vector))) : [];
  for (const [k, vector] of vectors.entries()) {
    orthonormalize(vector, vectors.slice(0, k));
    await job.checkpoint();
  }
  const mean = frame.center.map((center, j) => center + (frame.scale * average[j]) / roots[j]);
  const functions = pairs.map(({ share }, k) => ({ share, vector: vectors[k] }));
  return assemble(x.points, mean, functions, (trace * frame.scale ** 2) / (n - 1));
}

function centered(vector: Float64Array): Float64Array {
  const mean = total(vector) / vector.length;
  return vector.map((value) => value - mean);
}

/** The inner products of the curves. If their matrix is too large to hold, each product passes over the curves twice. */
async function gramOperator(job: Job, values: Tensor2D, noise: number): Promise<SymmetricOperator> {
  const [n, m] = values.shape;
  if (affordsSquare(job, n)) {
    const products = await multiplyFloat32(job, { a: values, b: values, transposeB: true }, job);
    return squareOperator(new Float64Array(products), n, noise);
  }
  let trace = 0;
  await downloadRows(quietly(job), values, (source, from, to) => {
    let sum = 0;
    for (let at = from * m; at < to * m; at++) sum += source[at] * source[at];
    trace += sum;
  });
  const apply = async (vector: Float64Array): Promise<Float64Array> => {
    const combined = new Float64Array(await multiplyFloat32(job, { a: matrix(1, n, vector), b: values }));
    return new Float64Array(await multiplyFloat32(job, { a: matrix(1, m, combined), b: values, transposeB: true }));
  };
  return { size: n, trace, noise, apply };
}

/** Curves on the host whose covariance is the sum of their outer products about `center`, over `divisor`. */
export interface HostSample {
  points: Float64Array;
  values: HostValues;
  center: Float64Array;
  divisor: number;
}

/** Wholly in float64, for a few curves, or for components too small for float32. The result's mean is `center`. */
export async function decomposeOnHost(job: Job, sample: HostSample, truncation: Truncation): Promise<Decomposition> {
  const { points, values, center, divisor } = sample;
  const [n, m] = [values.length / points.length, points.length];
  const { roots } = rootWeights(points);
  const curve = new Float64Array(m);
  const curveAt = (i: number): Float64Array => {
    for (let j = 0; j < m; j++) curve[j] = (values[i * m + j] - center[j]) * roots[j];
    return curve;
  };
  const operator = await crossProductOperator(job, n, curveAt, FLOAT64_NOISE);
  return assemble(points, center, await leadingEigenpairs(job, operator, truncation), operator.trace / divisor);
}
