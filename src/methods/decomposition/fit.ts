import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { roundingError } from "../../core/rounding.js";
import { formatNumber } from "../../core/text-table.js";
import { type CurveSource, isStream } from "../../curves/batches.js";
import { type CurveLayout, type Curves, expectSample } from "../../curves/curves.js";
import { rowsWithPoints } from "../../curves/mask.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import { largestMagnitude } from "../../curves/scaling.js";
import {
  CHANNEL_WEIGHTS,
  type ChannelOptions,
  channelWeightOfColumns,
  type ChannelWeights,
  embeddingFactors,
  learnTrainingGrid,
} from "../../estimator/training-grid.js";
import type { Truncation } from "../../linalg/lanczos.js";
import { type ParameterTable, readParameters } from "../../estimator/parameters.js";
import { addMultiple, rowsOf, total } from "../../linalg/vectors.js";
import { completeCurves, decomposeLowRank } from "./completion.js";
import { decomposeSample, decomposeScatter, type Decomposition, signOf } from "./decompose.js";
import { Fpca } from "./fpca.js";
import { fitLowRank } from "./low-rank.js";
import type { Framed } from "./precision.js";
import { scatterOf } from "./scatter.js";
import { embedded, projectFramed, projectorOf, type ScaledScores, scoreCurves, unscaled } from "./scores.js";
import type { FpcaModel, Rotation, ScoreMethod } from "./state.js";
import { type FpcaSums, looksLikeSums, readSums } from "./sums.js";
import { varimax } from "./varimax.js";

/** Options of `fitFpca`. */
export interface FpcaOptions extends RunOptions, ChannelOptions {
  /**
   * Fits a smooth mean and smooth components, with the noise apart; scores are then conditional expectations. It suits
   * noisy and sparse curves. Default: only for curves that are too ragged for a common grid.
   */
  smooth?: boolean;
  /** `"varimax"` rotates the components so that each is large on a part of the domain. Default `"none"`. */
  rotation?: Rotation;
  /** Keep the fewest components that explain this share of the variance. Default 0.995, also beside `components`. */
  pve?: number;
  /** Keep at most this many. With `pve: 1` that is exactly this many, if the sample has them. */
  components?: number;
  /** How a curve without gaps gets its scores. Default `"integral"`. A curve with gaps always takes least squares. */
  scores?: ScoreMethod;
}

export interface FpcaParameters extends Pick<FpcaOptions, "smooth" | "rotation" | "channelWeights"> {
  pve: number;
  components?: number;
  scores: ScoreMethod;
}

export const FPCA_PARAMETERS: ParameterTable<FpcaParameters> = {
  pve: { type: "number", above: 0, max: 1, default: 0.995, help: "The share of the variance to explain" },
  components: { type: "integer", min: 1, help: "The most components to keep" },
  scores: {
    type: "choice",
    choices: ["integral", "leastSquares"],
    default: "integral",
    help: "How a curve without gaps gets its scores",
  },
  smooth: { type: "boolean", help: "Smooth components with the noise apart, for noisy or sparse curves" },
  rotation: { type: "choice", choices: ["none", "varimax"], default: "none", help: "How the components are rotated" },
  channelWeights: CHANNEL_WEIGHTS,
};

export interface FpcaSettings extends Truncation {
  scoreMethod: ScoreMethod;
}

/**
 * Functional principal component analysis (Ramsay and Silverman, 2005, chapter 8): the eigenpairs of the sample
 * covariance under trapezoid weights. It takes a sample, which may have gaps, or else a stream of batches or the result
 * of `fpcaSums`, whose scores are not kept.
 *
 * @example
 * ```ts
 * const pca = await fitFpca(x, { pve: 0.99 });
 * const scores = await pca.transform(y);
 * ```
 */
export async function fitFpca(x: CurveSource | FpcaSums, options?: FpcaOptions): Promise<Fpca> {
  return runJob("fitFpca", options, Object.keys(FPCA_PARAMETERS), async (job, read) => {
    const {
      pve,
      components = Infinity,
      scores: scoreMethod,
      smooth,
      rotation,
      channelWeights,
    } = readParameters(read, FPCA_PARAMETERS);
    const settings = { pve, components, scoreMethod };
    const rotate = (model: FpcaModel): FpcaModel =>
      rotation === "varimax" && model.eigenvalues.length > 1 ? { ...model, rotation: varimax(model) } : model;
    if (isStream(x) || looksLikeSums(x)) {
      if (smooth) throw read.invalid("smooth", "left out for a stream or for sums; it needs the sample in memory");
      const scatter = isStream(x) ? await scatterOf(job, x, 0.95) : readSums(job, "x", x);
      expectVariation(job, scatter.count, scatter.layout.points.length);
      const sample = { ...scatter, rounding: roundingError(largestMagnitude(scatter.mean)) };
      const model = toModel(job, sample, await decomposeScatter(job, scatter, settings), settings);
      noteFewerComponents(job, model, settings, true);
      return new Fpca(rotate(model), { length: 0, ids: null, scores: unscaled(new Float64Array(0), 0) });
    }
    expectSample(job.caller, "x", x);
    const hasChannels = x.channelNames.length > 0;
    if (smooth && hasChannels) throw read.invalid("smooth", "left out for channels; smooth or fit each one first");
    if (smooth === undefined && x.isOnlyRagged)
      job.note("The curves are too ragged for a common grid, so the FPCA is that of smooth: true.");
    const found = hasChannels
      ? await fitChannels(job, x, settings, channelWeights)
      : (smooth ?? x.isOnlyRagged)
        ? await fitSmoothly(job, x, settings)
        : await fitSample(job, x, settings, 0.75);
    const [model, framed] = [rotate(found.model), found.framed];
    if (model.completion?.sparse)
      job.note("Most values are missing, so the components may have kinks. Add smooth: true for smooth ones.");
    noteFewerComponents(job, model, settings, false);
    let scores: ScaledScores;
    if (framed && model.eigenvalues.length > 0 && !model.rotation) {
      job.stage(0.25);
      scores = await projectFramed(job, model.mean, await projectorOf(job, model), framed);
    } else scores = unscaled(await scoreCurves(job, model, x, 0.25), model.eigenvalues.length);
    return new Fpca(model, { length: x.length, ids: x.layout.ids, scores });
  });
}

/** The model alone, as part of another job, in `share` of its progress bar. `scoreCurves` applies it. */
export async function fitFpcaModel(job: Job, x: Curves, settings: FpcaSettings, share: number): Promise<FpcaModel> {
  return job.scope(async () => (await fitSample(job, x, settings, share)).model);
}

interface SampleFit {
  model: FpcaModel;
  /** The whole sample, where the fit held it. */
  framed?: Framed;
}

/** The largest entry of each component, in the channels' weighted units, is positive. */
async function fitChannels(job: Job, x: Curves, settings: FpcaSettings, weights?: ChannelWeights): Promise<SampleFit> {
  const training = await learnTrainingGrid(job, x, weights);
  const model = await job.scope(async () => fitFpcaModel(job, await embedded(job, x, training), settings, 0.75));
  const roots = channelWeightOfColumns(training).map(Math.sqrt);
  const units = embeddingFactors(training).map((factor, j) => roots[j] / factor || 0);
  for (const row of rowsOf(model.eigenfunctions, units.length)) {
    if (signOf(row.map((value, j) => value * units[j])) < 0) addMultiple(row, row, -2);
  }
  return { model: { ...model, channels: training.channels } };
}

async function fitSmoothly(job: Job, x: Curves, settings: FpcaSettings): Promise<SampleFit> {
  const present = x.counts?.includes(0) ? job.own(x.take(rowsWithPoints(x, x.length))) : x;
  expectVariation(job, present.length, x.points.length);
  const { decomposeSmoothly, smoothGrid } = await import("./smooth/fit.js");
  const points = smoothGrid(x);
  job.stage(0.75);
  const { decomposition, noiseVariance } = await decomposeSmoothly(job, present, points, settings);
  const sample = {
    layout: { ...x.layout, points },
    count: present.length,
    rounding: await typicalRoundingError(job, x),
  };
  const model = toModel(job, sample, decomposition, settings);
  return { model: { ...model, noiseVariance, residualVariance: model.residualVariance + noiseVariance } };
}

/** With gaps, a low-rank model fills them first; where most values are missing, its own components are the result. */
async function fitSample(job: Job, x: Curves, settings: FpcaSettings, share: number): Promise<SampleFit> {
  x.expectDense(job.caller);
  const rows = x.mask && rowsWithPoints(x.mask, x.length);
  const sample = { layout: x.layout, count: rows?.length ?? x.length, rounding: await typicalRoundingError(job, x) };
  expectVariation(job, sample.count, x.points.length);
  const present = rows ? job.own(x.take(rows)) : x;
  if (!present.mask) {
    const { decomposition, framed } = await decomposeSample(job, present, settings, share);
    await job.checkpoint(1);
    return { model: toModel(job, sample, decomposition, settings), framed: rows ? undefined : framed };
  }
  job.stage(0.8 * share);
  const lowRank = await fitLowRank(job, present, present.mask);
  const { completion } = lowRank;
  if (completion.sparse) {
    job.stage(0.2 * share);
    const model = toModel(job, sample, await decomposeLowRank(job, x.points, lowRank, settings), settings);
    const noise = lowRank.noise * lowRank.frame.scale ** 2;
    return { model: { ...model, residualVariance: model.residualVariance + noise, completion } };
  }
  const completed = await completeCurves(job, present, lowRank, 0.1 * share);
  const { decomposition } = await job.scope(() => decomposeSample(job, completed, settings, 0.1 * share));
  return { model: { ...toModel(job, sample, decomposition, settings), completion } };
}

function expectVariation(job: Job, count: number, m: number): void {
  if (count < 2) {
    const problem = `a covariance needs at least 2 curves that have a point, got ${count}`;
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  if (m < 2) throw new TensorFdaError("INVALID_GRID", job.caller, "the grid must have at least 2 points, got 1");
}

function noteFewerComponents(job: Job, model: FpcaModel, { pve, components }: Truncation, fromSums: boolean): void {
  const { eigenvalues, totalVariance, count, grid, completion } = model;
  const kept = eigenvalues.length;
  if (kept === 0) return job.note("FPCA found no component: the curves are all the same, up to rounding.");
  if (kept >= components || components === Infinity) return;
  const start = `FPCA keeps ${kept} of the ${components} components asked for`;
  const explained = total(eigenvalues) / totalVariance;
  const shape = `${count} curves on ${grid.length} points`;
  if (kept >= Math.min(count - 1, grid.length)) job.note(`${start}: ${shape} have no more.`);
  else if (pve === 1 && model.noiseVariance !== undefined) job.note(`${start}: the smooth covariance has no more.`);
  else if (completion?.sparse && kept === completion.rank) {
    job.note(`${start}: the curves have too few points for a model of higher rank.`);
  } else if (pve < 1 && explained < 1 - 1e-12) {
    job.note(
      `${start}: that explains ${formatNumber(100 * explained)}% of the variance, which reaches pve (${pve}). Add pve: 1 to get all ${components}.`,
    );
  } else {
    const advice = fromSums ? " A sample in memory resolves smaller ones than a stream or sums do." : "";
    job.note(`${start}: the variance along any other is no more than rounding error.${advice}`);
  }
}

/** Without the components that the rounding of the values, by up to `error` at each point, could have made. */
function aboveRounding(decomposition: Decomposition, grid: Float64Array, error: number): Decomposition {
  const least = (error / 2) ** 2 * (grid[grid.length - 1] - grid[0]);
  const eigenvalues = decomposition.eigenvalues.filter((value) => value > least);
  const eigenfunctions = decomposition.eigenfunctions.subarray(0, eigenvalues.length * grid.length);
  const totalVariance = eigenvalues.length > 0 ? decomposition.totalVariance : 0;
  return { mean: decomposition.mean, eigenvalues, eigenfunctions, totalVariance };
}

function toModel(
  job: Job,
  { layout, count, rounding }: { layout: CurveLayout; count: number; rounding: number },
  found: Decomposition,
  { scoreMethod }: FpcaSettings,
): FpcaModel {
  const { points: grid, gridType, domain } = layout;
  if (!Number.isFinite(found.totalVariance)) {
    const problem = "the curves' variance is beyond the largest number there is; divide them by their size first";
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  const decomposition = aboveRounding(found, grid, rounding);
  const { totalVariance, eigenvalues } = decomposition;
  const residualVariance = Math.max(0, totalVariance - total(eigenvalues)) / (grid[grid.length - 1] - grid[0]);
  return { ...decomposition, grid, gridType, domain, count, residualVariance, scoreMethod, completion: null };
}
