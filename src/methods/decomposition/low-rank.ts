// Iterated low-rank completion in its regularised form: the EM algorithm of probabilistic PCA (Tipping and Bishop,
// 1999). A curve is a mean, plus loadings times standard normal factors, plus noise.
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import type { RegressedRows } from "../../../kernels/solve/regress-rows/contract.js";
import { regressRows } from "../../../kernels/solve/regress-rows/index.js";
import { upload } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { seededRandom } from "../../core/random.js";
import type { Curves } from "../../curves/curves.js";
import { powerOfTwoAbove } from "../../curves/scaling.js";
import type { Frame, FramedCurves } from "../../curves/views/framed.js";
import type { Mask } from "../../curves/mask.js";
import { bandEntry, factorBand, symmetricMatrix } from "../../linalg/cholesky.js";
import { multiplyFloat32 } from "../../linalg/products.js";
import { dot, rowsOf, stack, total } from "../../linalg/vectors.js";
import { type Pooling, poolPoints, solvePooled } from "./pooling.js";
import type { FpcaCompletion } from "./state.js";

/** In the units of a frame. */
export interface Factors {
  mean: Float64Array;
  /** One row a point. */
  loadings: Float64Array[];
  /** The variance of the noise at a point. */
  noise: number;
}

export interface LowRank extends Factors {
  frame: Frame;
  completion: FpcaCompletion;
}

/** The observed values in a frame: their count, sum and sum of squares at each point, and how they are modelled. */
interface PointSums {
  frame: Frame;
  counts: Float64Array;
  sums: Float64Array;
  squares: Float64Array;
  variance: number;
  pooling: Pooling;
  rank: number;
}

const MAX_RANK = 20;
const MAX_ITERATIONS = 200;
/** More values would not improve a model of this rank, so a larger sample is fitted on evenly spread curves. */
const MAX_VALUES = 2 ** 21;
/** Sparse curves get about one knot for so many values. */
const VALUES_PER_KNOT = 150;
/** As a share of the variance. Less noise would be lost in the rounding of float32 sums. */
const MIN_NOISE = 1e-6;
/** EM stops when `relativeChange` falls below this. */
const TOLERANCE = 1e-3;

/** Every curve of `x` has a point. */
export async function fitLowRank(job: Job, x: Curves, mask: Mask): Promise<LowRank> {
  const m = x.points.length;
  const perCurve = total(mask.counts) / x.length;
  const enough = Math.min(MAX_VALUES / perCurve, job.memoryBudget / (16 * m));
  const n = Math.min(x.length, Math.max(50 * MAX_RANK, Math.floor(enough)));
  return job.scope(async () => {
    const rows = Int32Array.from({ length: n }, (_, i) => Math.floor((i * x.length) / n));
    const sample = job.own(x.take(rows));
    const observed = await sumPoints(job, sample, perCurve);
    const { frame, rank, variance } = observed;
    const framed = await sample.framed(job, frame);
    let factors = initialFactors(observed);
    let [iterations, converged] = [0, variance === 0];
    for (; !converged && iterations < MAX_ITERATIONS; iterations++) {
      const before = factors;
      factors = await job.scope(() => emStep(job, observed, framed, before));
      converged = relativeChange(observed, before, factors) < TOLERANCE;
      await job.checkpoint(1 - 0.9 ** iterations);
    }
    return { ...factors, frame, completion: { rank, iterations, converged, sparse: 2 * perCurve < m } };
  });
}

async function sumPoints(job: Job, x: Curves, perCurve: number): Promise<PointSums> {
  const m = x.points.length;
  const values = await x.dense(job, "float64");
  const sumByPoint = async (term: (value: number, j: number) => number): Promise<Float64Array> => {
    const sums = new Float64Array(m);
    await inBlocks(quietly(job), x.length, 4 * m, (from, to) => {
      for (let row = from * m; row < to * m; row += m) {
        for (let j = 0; j < m; j++) if (!Number.isNaN(values[row + j])) sums[j] += term(values[row + j], j);
      }
    });
    return sums;
  };
  const counts = await sumByPoint(() => 1);
  const count = total(counts);
  const knots = Math.min(m, Math.max(2 * perCurve, count / VALUES_PER_KNOT));
  // Beyond these ranks, a curve's factors or a knot's loadings would rest on too few values.
  const rank = Math.max(1, Math.min(MAX_RANK, Math.ceil(perCurve / 2), Math.round(count / knots / 3)));
  const pooling = poolPoints(x.points, counts, knots < m ? count / knots : Math.min(rank + 1, x.length - 1));

  const level = values.find((value) => !Number.isNaN(value)) ?? 0;
  const above = await sumByPoint((value) => value - level);
  const regressions = { product: (j: number) => counts[j], target: (j: number) => above[j], ridge: Float64Array.of(0) };
  const center = stack(await solvePooled(quietly(job), pooling, regressions)).map((value) => level + value);
  const scale = powerOfTwoAbove(total(await sumByPoint((value, j) => Math.abs(value - center[j]))) / count);
  const sums = await sumByPoint((value, j) => (value - center[j]) / scale);
  const squares = await sumByPoint((value, j) => ((value - center[j]) / scale) ** 2);
  return { frame: { center, scale }, counts, sums, squares, variance: total(squares) / count, pooling, rank };
}

/** Low-frequency cosines, which resemble most components, plus noise so that no direction is missing. */
function initialFactors({ counts, variance, rank }: PointSums): Factors {
  const random = seededRandom(1);
  const size = Math.sqrt(variance / rank);
  const loadings = Array.from(counts, (_, j) =>
    Float64Array.from(
      { length: rank },
      (_, a) => size * (Math.cos((Math.PI * a * (j + 0.5)) / counts.length) + 0.1 * random.normal()),
    ),
  );
  return { mean: new Float64Array(counts.length), loadings, noise: variance / 100 || MIN_NOISE };
}

/** Each curve's expected factors given its points, and on request their second moments. */
export function expectedFactors(
  job: Job,
  { values: x, mask }: FramedCurves,
  { mean, loadings, noise }: Factors,
  withMoments: boolean,
): Promise<RegressedRows> {
  return regressRows(quietly(job), { x, mask, center: mean, design: stack(loadings), ridge: noise, withMoments });
}

/** The place of entry `(a, b)` in a packed lower triangle. */
const packed = (a: number, b: number): number => (a * (a + 1)) / 2 + b;

/** E: the moments of the factors given the loadings. M: at each point, regress the values on the factors and on 1. */
async function emStep(job: Job, observed: PointSums, framed: FramedCurves, factors: Factors): Promise<Factors> {
  const { counts, sums, squares, variance, pooling, rank } = observed;
  const [n, m] = framed.values.shape;
  const { coefficients, moments } = await expectedFactors(job, framed, factors, true);
  const sumOver = async (a: Tensor2D, b: Tensor2D): Promise<Float64Array[]> =>
    rowsOf(new Float64Array(await multiplyFloat32(job, { a, b, transposeA: true })), b.shape[1]);
  const seen = framed.mask ?? upload(job, new Float32Array(n * m).fill(1), [n, m]);
  const [firsts, seconds] = [await sumOver(seen, coefficients), await sumOver(seen, moments as Tensor2D)];
  const crossed = await sumOver(framed.values, coefficients);

  const product = (j: number, a: number, b: number): number =>
    a < rank ? seconds[j][packed(a, b)] : b < rank ? firsts[j][b] : counts[j];
  const target = (j: number, a: number): number => (a < rank ? crossed[j][a] : sums[j]);
  // A weak prior, under which the loadings share out the variance, steadies points that have few values.
  const ridge = new Float64Array(rank + 1).fill(factors.noise / variance, 0, rank);
  const fitted = await solvePooled(quietly(job), pooling, { product, target, ridge });
  let residual = total(squares);
  await inBlocks(quietly(job), m, 2 * rank * rank, (from, to) => {
    for (let j = from; j < to; j++) {
      fitted[j].forEach((value, a, row) => {
        residual += value * (value * product(j, a, a) - 2 * target(j, a));
        for (let b = 0; b < a; b++) residual += 2 * value * row[b] * product(j, a, b);
      });
    }
  });

  const average = upload(job, new Float32Array(n).fill(1 / n), [n, 1]);
  const [[first], [second]] = [await sumOver(average, coefficients), await sumOver(average, moments as Tensor2D)];
  return { ...standardize(fitted, first, second), noise: Math.max(MIN_NOISE * variance, residual / total(counts)) };
}

/**
 * Parameter expansion (Liu, Rubin and Wu, 1998): moves the factors' own mean and covariance into the mean and the
 * loadings. Where there is little noise, plain EM takes hundreds of rounds to do that.
 */
function standardize(fitted: Float64Array[], first: Float64Array, second: Float64Array): Omit<Factors, "noise"> {
  const rank = first.length;
  const root = symmetricMatrix(rank, (a, b) => second[packed(a, b)] - first[a] * first[b]);
  factorBand(root, 1e-6);
  const columns = Array.from(first, (_, b) => first.map((_, a) => (a < b ? 0 : bandEntry(root, a, b))));
  return {
    mean: Float64Array.from(fitted, (row) => row[rank] + dot(first, row)),
    loadings: fitted.map((row) => first.map((_, b) => dot(columns[b], row))),
  };
}

/** How far the model's mean, its spread at each point and its noise have moved, over the values' own spread. */
function relativeChange({ variance }: PointSums, before: Factors, after: Factors): number {
  const spread = ({ loadings }: Factors, j: number): number => Math.sqrt(dot(loadings[j], loadings[j]));
  const moved = after.mean.map((mean, j) => Math.hypot(mean - before.mean[j], spread(after, j) - spread(before, j)));
  const noiseMoved = 3 * Math.abs(Math.sqrt(after.noise) - Math.sqrt(before.noise));
  return Math.max(Math.sqrt(dot(moved, moved) / moved.length), noiseMoved) / Math.sqrt(variance);
}
