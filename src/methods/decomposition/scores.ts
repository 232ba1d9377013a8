import { Tensor } from "@tensorflow/tfjs-core";
import { bisectRight } from "d3-array";
import { inBlocks, quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { regressRows } from "../../../kernels/solve/regress-rows/index.js";
import { download } from "../../../kernels/runtime/transfer.js";
import type { Job } from "../../core/job.js";
import { type CurveSource, forEachBatch, isStream } from "../../curves/batches.js";
import { expectChannels } from "../../curves/channels.js";
import type { Curves } from "../../curves/curves.js";
import { largestMagnitude, powerOfTwoAbove } from "../../curves/scaling.js";
import { sameGrid, trapezoidWeights } from "../../curves/grid.js";
import { interpolateRow } from "../../curves/interpolation/interpolate-row.js";
import { showRange } from "../../curves/show-point.js";
import { interpolateOnto } from "../../curves/interpolation/interpolate.js";
import { noteCoverage } from "../../estimator/coverage.js";
import { embeddingFactors, onTrainingGrid, scaledColumns, type TrainingGrid } from "../../estimator/training-grid.js";
import { cholesky, solveBand, symmetricMatrix } from "../../linalg/cholesky.js";
import { fromRows, matrix, transpose } from "../../linalg/matrix.js";
import { multiply, multiplyFloat32 } from "../../linalg/products.js";
import { addMultiple, rowsOf, stack } from "../../linalg/vectors.js";
import { conditionalScores, RANGE_TOLERANCE } from "./conditional.js";
import { type Framed, inFrame, precisionFor } from "./precision.js";
import type { FpcaModel } from "./state.js";

/**
 * A curve gets the conditional expectations of its scores, in place of least squares, if the sampling variance of a
 * score exceeds both this share of its eigenvalue and this multiple of what it is for a curve without gaps.
 */
const MAX_NOISE_SHARE = 0.25;
const MAX_VARIANCE_INFLATION = 10;

/** A step between a curve's points is a gap if it exceeds both this share of the range and 1.5 of the model's steps. */
const MAX_STEP_SHARE = 1 / 16;

const widthOf = ({ grid }: FpcaModel): number => grid[grid.length - 1] - grid[0];

/** A power of two near the curves' standard deviation. */
const spreadOf = (model: FpcaModel): number => powerOfTwoAbove(Math.sqrt(model.totalVariance / widthOf(model)));

/** `[n, components]` scores of curves on any grid, NaN for a curve with no usable point. Takes `share` of the progress. */
export async function scoreCurves(
  job: Job,
  model: FpcaModel,
  y: CurveSource,
  share = 1,
  { areNew = false } = {},
): Promise<Float64Array> {
  const k = model.eigenvalues.length;
  // A sample's scores go straight to their place; a stream's wait until its length is known.
  const whole = isStream(y) ? undefined : new Float64Array(k * y.length);
  const parts: Float64Array[] = [];
  const maxRows = (m: number): number => job.memoryBudget / (12 * Math.max(m, model.grid.length));
  let projector: Float64Array[] | undefined;
  await forEachBatch(
    job,
    y,
    { share, maxRows, takesAny: model.channels !== undefined || model.noiseVariance !== undefined },
    async (given, firstRow) => {
      expectChannels(job.caller, given, model.channels?.map(({ name }) => name) ?? []);
      const batch = model.channels ? await embedded(job, given, model, areNew) : given;
      if (batch.gridType === "date" && model.gridType === "number") {
        const problem =
          "the curves have a grid of dates, but the components one of plain numbers; map it with scaleRange";
        throw new TensorFdaError("INVALID_GRID", job.caller, problem);
      }
      if (areNew) noteCoverage(job, batch, model.grid, model.completion !== null || model.noiseVariance !== undefined);
      if (k === 0) return;
      const plain = await scoreBatch(job, model, (projector ??= await projectorOf(job, model)), batch);
      const { rotation } = model;
      const scores = rotation
        ? (await multiply(job, matrix(batch.length, k, plain), matrix(k, k, rotation), { transposeB: true })).values
        : plain;
      if (whole) whole.set(scores, firstRow * k);
      else parts.push(scores);
    },
  );
  return whole ?? stack(parts);
}

/** Channels as the one curve that their model is of. The job owns it. */
export async function embedded(job: Job, x: Curves, training: TrainingGrid, areNew = false): Promise<Curves> {
  return scaledColumns(job, await onTrainingGrid(job, x, training, { areNew }), embeddingFactors(training));
}

/** For each point, the weight of a centred value there in each score. */
export async function projectorOf(job: Job, model: FpcaModel): Promise<Float64Array[]> {
  const [m, k] = [model.grid.length, model.eigenvalues.length];
  const design = transpose(matrix(k, m, model.eigenfunctions));
  const columns = rowsOf(design.values, k);
  const isSmooth = model.noiseVariance !== undefined;
  if (model.scoreMethod === "integral" && !isSmooth) {
    const weights = trapezoidWeights(model.grid);
    return columns.map((column, j) => column.map((value) => value * weights[j]));
  }
  const normal = await multiply(job, design, design, { transposeA: true });
  const factor = await cholesky(
    job,
    symmetricMatrix(
      k,
      (a, b) => normal.values[a * k + b] + (isSmooth && a === b ? model.residualVariance / model.eigenvalues[a] : 0),
    ),
  );
  await inBlocks(quietly(job), m, k * k, (from, to) => columns.slice(from, to).forEach((b) => solveBand(factor, b)));
  return columns;
}

/** Score `a` of curve `i` is `factor * products[i, a] + shift[a]`. Working that out takes as long as the products do. */
export interface ScaledScores {
  products: Float32Array | Float64Array;
  factor: number;
  shift: Float64Array;
}

export function unscaled(products: Float64Array, components: number): ScaledScores {
  return { products, factor: 1, shift: new Float64Array(components) };
}

export function flatScores({ products, factor, shift }: ScaledScores): Float64Array {
  const scores = new Float64Array(products.length);
  for (let row = 0; row < scores.length; row += shift.length) {
    for (let a = 0; a < shift.length; a++) scores[row + a] = factor * products[row + a] + shift[a];
  }
  return scores;
}

export function scoreRows({ products, factor, shift }: ScaledScores, count: number): number[][] {
  const k = shift.length;
  const rows = new Array<number[]>(count);
  // A copy of an array of doubles is made in one step; a new array would start as one of integers.
  const blank = Array.from(shift, () => NaN);
  for (let i = 0; i < count; i++) {
    const row = (rows[i] = blank.slice());
    for (let a = 0; a < k; a++) row[a] = factor * products[i * k + a] + shift[a];
  }
  return rows;
}

/** Scores of curves without gaps. */
export async function projectFramed(
  job: Job,
  mean: Float64Array,
  projector: readonly Float64Array[],
  { values, frame }: Framed,
): Promise<ScaledScores> {
  const k = projector[0].length;
  const weights = stack(projector);
  const unit = powerOfTwoAbove(largestMagnitude(weights));
  const b = matrix(
    mean.length,
    k,
    weights.map((weight) => weight / unit),
  );
  const products =
    values instanceof Tensor
      ? await multiplyFloat32(job, { a: values, b }, job)
      : (await multiply(job, values, b)).values;
  const shift = new Float64Array(k);
  projector.forEach((column, j) => addMultiple(shift, column, frame.center[j] - mean[j]));
  return { products, factor: unit * frame.scale, shift };
}

async function scoreBatch(job: Job, model: FpcaModel, projector: Float64Array[], y: Curves): Promise<Float64Array> {
  const project = async (whole: Curves): Promise<Float64Array> => {
    const frame = { center: model.mean, scale: spreadOf(model) };
    const read = await onGrid(job, whole, model.grid);
    // The user's own interpolation function may leave gaps.
    if (read.mask) return scoreBatch(job, model, projector, read);
    return flatScores(
      await projectFramed(job, model.mean, projector, await inFrame(job, read, frame, precisionFor(model))),
    );
  };
  if (model.noiseVariance !== undefined && (y.hasGaps || !sameGrid(y.points, model.grid))) {
    columnsWithin(job, model, y);
    return conditionalScores(job, model, y);
  }
  const whole = await wholeRows(job, model, y);
  if (whole === "all") return project(y);
  const scores = await fitObservedPoints(job, model, y);
  if (whole.length > 0) {
    const k = model.eigenvalues.length;
    rowsOf(await project(job.own(y.take(whole))), k).forEach((row, i) => scores.set(row, whole[i] * k));
  }
  return scores;
}

/**
 * The curves that can be read onto the model's grid. That is judged by each curve's own points, as the grid and the
 * gaps of a batch depend on the other curves in it.
 */
async function wholeRows(job: Job, model: FpcaModel, y: Curves): Promise<number[] | "all"> {
  const { grid } = model;
  const { mask, points } = y;
  const m = points.length;
  const slack = RANGE_TOLERANCE * widthOf(model);
  const [left, right] = [grid[0] + slack, grid[grid.length - 1] - slack];
  const [first, last] = rangeOf(y);
  if (first > left || last < right) return [];
  if (y.analytic || sameGrid(grid, points)) {
    return mask ? [...mask.counts.keys()].filter((i) => mask.counts[i] === m) : "all";
  }
  // For each point, the model's step in which it lies, and whether it is one of the model's own.
  const cells = Int32Array.from(points, (point) => bisectRight(grid, point + slack, 1, grid.length - 1) - 1);
  const isShared = Uint8Array.from(cells, (cell, j) =>
    Number([cell, cell + 1].some((at) => Math.abs(points[j] - grid[at]) <= slack)),
  );
  const stepAt = (j: number): number => grid[cells[j] + 1] - grid[cells[j]];
  const isWhole = (observed?: Uint8Array): boolean => {
    let [previous, shared, isOffGrid] = [-1, 0, false];
    for (let j = 0; j < m; j++) {
      if (observed && !observed[j]) continue;
      if (previous < 0 && points[j] > left) return false;
      if (previous >= 0 && points[j] > left && points[previous] < right) {
        const widest = Math.max(MAX_STEP_SHARE * widthOf(model), 1.5 * stepAt(previous), 1.5 * stepAt(j - 1));
        if (points[j] - points[previous] > widest) return false;
      }
      shared += isShared[j];
      isOffGrid ||= !isShared[j] && points[j] > left && points[j] < right;
      previous = j;
    }
    // A curve on some of the model's points has gaps.
    return previous >= 0 && points[previous] >= right && (isOffGrid || shared >= grid.length);
  };
  if (!mask) return isWhole() ? "all" : [];
  const rows: number[] = [];
  await inBlocks(quietly(job), y.length, 4 * m, (from, to) => {
    for (let i = from; i < to; i++) if (isWhole(mask.observed.subarray(i * m, (i + 1) * m))) rows.push(i);
  });
  return rows;
}

function rangeOf(y: Curves): readonly [number, number] {
  return y.analytic ? y.domain : [y.points[0], y.points[y.points.length - 1]];
}

async function onGrid(job: Job, y: Curves, points: Float64Array): Promise<Curves> {
  if (sameGrid(y.points, points)) return y;
  const [left, right] = rangeOf(y);
  const grid = points.map((point) => Math.min(right, Math.max(left, point)));
  return interpolateOnto(job, y, grid);
}

/** Least squares on each curve's own points, with the model read linearly between its grid points. */
async function fitObservedPoints(job: Job, model: FpcaModel, y: Curves): Promise<Float64Array> {
  const { grid, eigenvalues, residualVariance } = model;
  const k = eigenvalues.length;
  const [first, last] = columnsWithin(job, model, y);
  const atPoints = (values: Float64Array): Float64Array =>
    sameGrid(grid, y.points) ? values : interpolateRow(job.caller, "fillExtend", grid, values, y.points);
  const frame = { center: atPoints(model.mean), scale: spreadOf(model) };
  const spreads = eigenvalues.map(Math.sqrt);
  const modes = rowsOf(model.eigenfunctions, grid.length).map((values, a) =>
    atPoints(values).map((value, j) => (j < first || j > last ? 0 : (value * spreads[a]) / frame.scale)),
  );
  const sumsOfSquares = eigenvalues.map((value) => (grid.length * value) / widthOf(model) / frame.scale ** 2);
  const ridge = Math.max(1e-9 * sumsOfSquares[k - 1], residualVariance / frame.scale ** 2);
  const limits = sumsOfSquares.map((size) => Math.max(MAX_NOISE_SHARE / ridge, MAX_VARIANCE_INFLATION / size));
  const { values: x, mask } = await y.framed(job, frame);
  const center = new Float64Array(y.points.length);
  const fit = await regressRows(job, { x, mask, center, design: transpose(fromRows(modes)).values, ridge, limits });
  const scores = new Float64Array(await download(job, fit.coefficients));
  const m = y.points.length;
  await inBlocks(quietly(job), y.length, m, (from, to) => {
    for (let i = from; i < to; i++) {
      const seen = y.mask?.observed.subarray(i * m + first, i * m + last + 1).includes(1) ?? true;
      for (let a = 0; a < k; a++) scores[i * k + a] *= seen ? spreads[a] : NaN;
    }
  });
  return scores;
}

/** The first and the last point of `y` within the model's range; the model says nothing about the others. */
function columnsWithin(job: Job, model: FpcaModel, y: Curves): [number, number] {
  const slack = RANGE_TOLERANCE * widthOf(model);
  const [left, right] = [model.grid[0], model.grid[model.grid.length - 1]];
  const within = (point: number): boolean => point >= left - slack && point <= right + slack;
  if (y.points.some(within)) return [y.points.findIndex(within), y.points.findLastIndex(within)];
  const problem = `the curves lie on ${showRange(y.points, y.gridType)}, but the components on ${showRange(model.grid, model.gridType)}`;
  throw new TensorFdaError("OUT_OF_DOMAIN", job.caller, `${problem}; give both the same units, or use scaleRange`);
}
