import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type CurveSource, isStream } from "../../curves/batches.js";
import { type CurveLayout, type Curves, expectCurves } from "../../curves/curves.js";
import { rowsWithPoints } from "../../curves/mask.js";
import type { Truncation } from "../../linalg/lanczos.js";
import { type ParameterTable, readParameters } from "../../estimator/parameters.js";
import { total } from "../../linalg/vectors.js";
import { completeCurves, decomposeLowRank } from "./completion.js";
import { decomposeSample, decomposeScatter, type Decomposition, type Framed } from "./decompose.js";
import { Fpca } from "./fpca.js";
import { fitLowRank } from "./low-rank.js";
import { scatterOf } from "./scatter.js";
import { projectFramed, projectorOf, scoreCurves } from "./scores.js";
import type { FpcaModel, ScoreMethod } from "./state.js";
import { type FpcaSums, looksLikeSums, readSums } from "./sums.js";

/** Options of `fitFpca`. */
export interface FpcaOptions extends RunOptions {
  /** Keep the fewest components that explain this share of the variance. Default 0.995, also beside `components`. */
  pve?: number;
  /** Keep at most this many. With `pve: 1` that is exactly this many, if the sample has them. */
  components?: number;
  /** How a curve without gaps gets its scores. Default `"integral"`. A curve with gaps always takes least squares. */
  scores?: ScoreMethod;
}

export interface FpcaParameters {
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
    const { pve, components = Infinity, scores: scoreMethod } = readParameters(read, FPCA_PARAMETERS);
    const settings = { pve, components, scoreMethod };
    if (isStream(x) || looksLikeSums(x)) {
      const scatter = isStream(x) ? await scatterOf(job, x, 0.95) : readSums(job, "x", x);
      expectVariation(job, scatter.count, scatter.layout.points.length);
      const model = toModel(job, scatter, await decomposeScatter(job, scatter, settings), settings);
      return new Fpca(model, { length: 0, ids: null, scores: () => new Float64Array(0) });
    }
    expectCurves(job.caller, "x", x);
    const { model, framed } = await fitSample(job, x, settings, 0.75);
    let scores: () => Float64Array;
    if (framed && model.eigenvalues.length > 0) {
      job.stage(0.25);
      scores = await projectFramed(job, model.mean, await projectorOf(job, model), framed.values, framed.frame);
    } else scores = constant(await scoreCurves(job, model, x, 0.25));
    return new Fpca(model, { length: x.length, ids: x.layout.ids, scores });
  });
}

function constant<T>(value: T): () => T {
  return () => value;
}

/** The model alone, as part of another job, in `share` of its progress bar. `scoreCurves` applies it. */
export async function fitFpcaModel(job: Job, x: Curves, settings: FpcaSettings, share: number): Promise<FpcaModel> {
  return job.scope(async () => (await fitSample(job, x, settings, share)).model);
}

/** With gaps, a low-rank model fills them first; where most values are missing, its own components are the result. */
async function fitSample(
  job: Job,
  x: Curves,
  settings: FpcaSettings,
  share: number,
): Promise<{ model: FpcaModel; framed?: Framed }> {
  const rows = x.mask && rowsWithPoints(x.mask, x.length);
  const sample = { layout: x.layout, count: rows?.length ?? x.length };
  expectVariation(job, sample.count, x.points.length);
  const present = rows ? job.own(x.take(rows)) : x;
  if (!present.mask) {
    const { decomposition, framed } = await decomposeSample(job, present, settings, share);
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

function toModel(
  job: Job,
  { layout, count }: { layout: CurveLayout; count: number },
  decomposition: Decomposition,
  { scoreMethod }: FpcaSettings,
): FpcaModel {
  const { points: grid, gridType, domain } = layout;
  const { totalVariance, eigenvalues } = decomposition;
  if (!Number.isFinite(totalVariance)) {
    const problem = "the curves' variance is beyond the largest number there is; divide them by their size first";
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  const residualVariance = Math.max(0, totalVariance - total(eigenvalues)) / (grid[grid.length - 1] - grid[0]);
  return { ...decomposition, grid, gridType, domain, count, residualVariance, scoreMethod, completion: null };
}
