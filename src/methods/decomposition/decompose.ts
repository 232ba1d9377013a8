import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { download, downloadRows, upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import type { Curves } from "../../curves/curves.js";
import { chooseFrame, type Frame, largestMagnitude, toFrame } from "../../curves/frame.js";
import { trapezoidWeights } from "../../curves/grid.js";
import type { HostValues } from "../../curves/stores/store.js";
import {
  denseOperator,
  type Eigenpair,
  leadingEigenpairs,
  type SymmetricOperator,
  type Truncation,
} from "../../linalg/lanczos.js";
import { columnMeans, matrix } from "../../linalg/matrix.js";
import { normalProduct } from "../../linalg/products.js";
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
    framed = { frame, values: (await toFrame(job, x, frame)).values };
    decomposition = await decomposeScatter(job, await scatterOfFramed(job, x, framed.values, frame), truncation);
  }
  const { eigenvalues, totalVariance } = decomposition;
  const cutShort =
    truncation.pve > 1 - MIN_FLOAT32_SHARE && eigenvalues.length < Math.min(truncation.components, n - 1, m);
  const imprecise = eigenvalues.some((value) => value < MIN_FLOAT32_SHARE * totalVariance);
  if (totalVariance > 0 && (cutShort || imprecise)) {
    const values = await x.toHost(job);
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
  const operator = denseOperator(matrix(m, m, products), float32Noise(m));
  return assemble(
    layout.points,
    mean,
    await leadingEigenpairs(job, operator, truncation),
    operator.trace / (count - 1),
  );
}

/** From the curves-by-curves Gram matrix, which has the same eigenvalues (the method of snapshots; Sirovich, 1987). */
async function decomposeDual(job: Job, x: Curves, truncation: Truncation): Promise<Decomposition> {
  const [n, m] = [x.length, x.points.length];
  const { roots } = rootWeights(x.points);
  const frame = await chooseFrame(job, x);
  const { values } = await toFrame(job, x, frame, roots);
  const [average] = await combineCurves(job, values, [new Float64Array(n).fill(1 / n)]);
  const inner = affordsSquare(job, n) ? await innerProducts(job, values) : await implicitInnerProducts(job, values);
  const trace = inner.trace - n * dot(average, average);
  const apply = async (vector: Float64Array): Promise<Float64Array> => centered(await inner.apply(centered(vector)));
  const pairs = await leadingEigenpairs(job, { size: n, trace, noise: float32Noise(n, m), apply }, truncation);

  const weights = pairs.map(({ vector }) => centered(vector));
  const vectors = pairs.length > 0 ? await combineCurves(job, values, weights) : [];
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

/** One weighted sum of the curves for each row of weights. */
function combineCurves(job: Job, values: Tensor2D, weights: Float64Array[]): Promise<Float64Array[]> {
  return job.scope(async () => {
    const a = upload(job, new Float32Array(stack(weights)), [weights.length, values.shape[0]]);
    return rowsOf(new Float64Array(await download(job, await matmul(quietly(job), { a, b: values }))), values.shape[1]);
  });
}

type InnerProducts = Pick<SymmetricOperator, "trace" | "apply">;

async function innerProducts(job: Job, values: Tensor2D): Promise<InnerProducts> {
  const products = await job.scope(async () =>
    download(job, await matmul(job, { a: values, b: values, transposeB: true })),
  );
  return denseOperator(matrix(values.shape[0], values.shape[0], new Float64Array(products)), 0);
}

/** For a sample that is large both ways: each product passes over the curves twice, and no square matrix is held. */
async function implicitInnerProducts(job: Job, values: Tensor2D): Promise<InnerProducts> {
  const [n, m] = values.shape;
  let trace = 0;
  await downloadRows(quietly(job), values, (source, from, to) => {
    let sum = 0;
    for (let at = from * m; at < to * m; at++) sum += source[at] * source[at];
    trace += sum;
  });
  const apply = (vector: Float64Array): Promise<Float64Array> =>
    job.scope(async () => {
      const combined = await matmul(quietly(job), { a: upload(job, new Float32Array(vector), [1, n]), b: values });
      const product = await matmul(quietly(job), { a: combined, b: values, transposeB: true });
      return new Float64Array(await download(job, product));
    });
  return { trace, apply };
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
  let trace = 0;
  await inBlocks(quietly(job), n, 3 * m, (from, to) => {
    for (let i = from; i < to; i++) trace += dot(curveAt(i), curve);
  });
  const apply = (vector: Float64Array): Promise<Float64Array> => normalProduct(job, n, curveAt, vector);
  const pairs = await leadingEigenpairs(job, { size: m, trace, noise: FLOAT64_NOISE, apply }, truncation);
  return assemble(points, center, pairs, trace / divisor);
}
