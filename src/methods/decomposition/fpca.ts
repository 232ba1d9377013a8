import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { DisposableResult } from "../../core/disposable.js";
import { runJob, type RunOptions } from "../../core/job.js";
import { show } from "../../core/options.js";
import { studentLimit } from "../../core/quantiles.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { type Band, bandAround } from "../../curves/band.js";
import { type CurveSource, forEachBatch, isStream } from "../../curves/batches.js";
import { expectChannels, mapChannels } from "../../curves/channels.js";
import { readLayout } from "../../curves/create.js";
import { type CurveLayout, Curves, expectOneChannel, expectSample, type Id, toRows } from "../../curves/curves.js";
import { formatRange } from "../../curves/print.js";
import { noteCoverage } from "../../estimator/coverage.js";
import { curvesOn, embeddingFactors } from "../../estimator/training-grid.js";
import { rowsOf, total } from "../../linalg/vectors.js";
import { expectedCurves } from "./conditional.js";
import { expectScores, reconstructCurves } from "./reconstruct.js";
import { flatScores, type ScaledScores, scoreCurves, scoreRows, unscaled } from "./scores.js";
import type { FpcaCompletion, FpcaModel, FpcaState, ScoreMethod } from "./state.js";
import { rotated } from "./varimax.js";

/** Options of `Fpca.reconstruct`. */
export interface ReconstructOptions extends RunOptions {
  /** One label a curve. Default: the training ids for the model's own `scores`, otherwise the row numbers. */
  ids?: readonly Id[];
}

/** An `Fpca` as `JSON.stringify` writes it. `saveModel` writes one that can be loaded again. */
export interface FpcaJson {
  /** The points of `mean` and `eigenfunctions`. */
  grid: number[];
  /** The mean at each point. */
  mean: number[];
  /** The variance along each component. */
  eigenvalues: number[];
  /** Each component's share of the total variance. */
  explained: number[];
  /** One array a component. */
  eigenfunctions: number[][];
  /** One label a training curve. */
  ids: Id[];
  /** One array a training curve. */
  scores: number[][];
}

/** The training curves. */
export interface Training {
  length: number;
  ids: readonly Id[] | null;
  scores: ScaledScores;
}

/** Options of `Fpca.reconstructWithBands`. */
export interface ReconstructBandOptions extends RunOptions {
  /** The share of true values that the band is to hold. Default 0.95. */
  level?: number;
}

const COMPONENTS_SHOWN = 20;

/** Rotated, and with channels in their own units. */
function shownModel(model: FpcaModel): FpcaModel {
  const shown = rotated(model);
  if (!model.channels) return shown;
  const factors = embeddingFactors(model);
  const inUnits = (value: number, at: number): number => value / factors[at % factors.length] || 0;
  return { ...shown, mean: shown.mean.map(inUnits), eigenfunctions: shown.eigenfunctions.map(inUnits) };
}

/** Functional principal components. Made by `fitFpca`. */
export class Fpca extends DisposableResult {
  /** The number of components kept; 0 if all the curves were the same. */
  readonly components: number;
  /** The variance along each component, largest first. */
  readonly eigenvalues: number[];
  /** Each component's share of `totalVariance`. */
  readonly explained: number[];
  /** The integral of the pointwise variance: the sum of all eigenvalues, kept or not. */
  readonly totalVariance: number;
  /** The number of training curves that had at least one point. */
  readonly count: number;
  /** How a curve without gaps gets its scores. */
  readonly scoreMethod: ScoreMethod;
  /** How gaps in the training curves were dealt with; `null` if there were none. */
  readonly completion: FpcaCompletion | null;
  /** The variance of the noise on each value; `null` unless the fit was with `smooth: true`. */
  readonly noiseVariance: number | null;
  /** The mean, as one curve. */
  readonly mean: Curves;
  /** One curve a component, of unit L2 norm and with its largest value in magnitude positive. */
  readonly eigenfunctions: Curves;
  /** @internal Never write to it. */
  readonly model: FpcaModel;
  readonly #shown: FpcaModel;
  readonly #training: Training;
  #scores?: number[][];

  /** @internal */
  constructor(model: FpcaModel, training: Training) {
    super([]);
    this.model = model;
    this.#training = training;
    this.components = model.eigenvalues.length;
    this.#shown = shownModel(model);
    this.eigenvalues = Array.from(this.#shown.eigenvalues);
    this.noiseVariance = model.noiseVariance ?? null;
    this.explained = this.eigenvalues.map((value) => value / model.totalVariance);
    this.totalVariance = model.totalVariance;
    this.count = model.count;
    this.scoreMethod = model.scoreMethod;
    this.completion = model.completion;
    this.mean = curvesOn("fitFpca", model, this.#shown.mean, ["mean"]);
    const names = this.eigenvalues.map((_, a) => `pc_${a + 1}`);
    this.eigenfunctions = curvesOn("fitFpca", model, this.#shown.eigenfunctions, names);
  }

  /** @internal The state must have been checked, and is taken over. */
  static fromState({ ids, scores, ...model }: FpcaState): Fpca {
    return new Fpca(model, { length: ids.length, ids, scores: unscaled(scores, model.eigenvalues.length) });
  }

  /** @internal Never write to it. */
  get state(): FpcaState {
    return { ...this.model, ids: this.ids, scores: flatScores(this.#training.scores) };
  }

  /** One array a training curve, NaN for a curve with no point. Empty after a fit on a stream or on sums. */
  get scores(): number[][] {
    return (this.#scores ??= scoreRows(this.#training.scores, this.#training.length));
  }

  /** One label a row of `scores`. */
  get ids(): readonly Id[] {
    return (this.#training.ids ??= Array.from({ length: this.#training.length }, (_, row) => row));
  }

  /**
   * The scores of new curves, or of a stream of them, on any grid. A curve that has gaps, or does not span the training
   * grid, is fitted by least squares on its points within that grid's range; with no such point its scores are NaN.
   */
  async transform(y: CurveSource, options?: RunOptions): Promise<number[][]> {
    return runJob("transform", options, [], async (job) => {
      this.assertLive(job.caller, "the model");
      if (!isStream(y)) expectSample(job.caller, "y", y);
      if (this.components > 0)
        return toRows(job, await scoreCurves(job, this.model, y, 0.9, { areNew: true }), this.components);
      return Array.from({ length: await forEachBatch(job, y, { takesAny: true }, async () => undefined) }, () => []);
    });
  }

  /**
   * Curves on the training grid: the mean plus each row's combination of eigenfunctions. Shorter rows use the leading
   * components alone, and a row with a missing score gives a curve with no point.
   */
  async reconstruct(scores: readonly ArrayLike<number | null>[], options?: ReconstructOptions): Promise<Curves> {
    return runJob("reconstruct", options, ["ids"], async (job, read) => {
      this.assertLive(job.caller, "the model");
      expectScores(job.caller, scores, this.components);
      const given = readLayout(read, scores.length, this.model.grid, this.model.gridType).ids;
      const own = scores === this.#scores && scores.length === this.#training.length;
      const ids = given ?? (own ? this.#training.ids : null);
      if (!this.model.channels) return reconstructCurves(job, this.#shown, scores, { ...this.#layout, ids });
      // Each channel is rounded at its own scale.
      return mapChannels(job, this.mean, async (mean, name) => {
        const eigenfunctions = await job.own(this.eigenfunctions.channel(name)).dense(job, "float64");
        const part = { mean: await mean.dense(job, "float64"), eigenfunctions } as FpcaModel;
        return reconstructCurves(job, part, scores, { ...mean.layout, ids });
      });
    });
  }

  /**
   * The expected course of each curve on the model's grid, given its points, with a pointwise band around it. The band
   * takes the mean and the components as known. It is meant for a fit with `smooth: true`.
   */
  async reconstructWithBands(y: Curves, options?: ReconstructBandOptions): Promise<Band & { curves: Curves }> {
    return runJob("reconstructWithBands", options, ["level"], async (job, read) => {
      this.assertLive(job.caller, "the model");
      expectOneChannel(job.caller, "y", y);
      expectChannels(job.caller, this.mean, []);
      const level = read.number("level", { above: 0, below: 1 }) ?? 0.95;
      noteCoverage(job, y, this.model.grid, true);
      const { values, errors } = await expectedCurves(job, this.model, y);
      const [reach, toCurves] = [
        studentLimit(level),
        (own: Float64Array): Curves => curvesOn(job.caller, this.model, own, y.layout.ids),
      ];
      return { ...bandAround(values, errors, () => reach, level, toCurves), curves: toCurves(values) };
    });
  }

  /** @internal The type of a loaded model has `predict`, whatever its class. */
  async predict(): Promise<never> {
    throw new TensorFdaError("INVALID_INPUT", "predict", "an FPCA predicts no labels; use transform for its scores");
  }

  /** @internal Size, domain, and the variance along each component. */
  protected override describe(): string {
    const { grid, domain, gridType } = this.model;
    const where = this.model.channels
      ? `with the channels ${this.mean.channelNames.map(show).join(", ")}`
      : `on ${grid.length} points in ${formatRange(domain, gridType)}`;
    const lines = [`FPCA of ${this.count} curves ${where}${this.model.rotation ? ", rotated by varimax" : ""}`];
    if (this.noiseVariance !== null) lines.push(`smooth, with noise of variance ${formatNumber(this.noiseVariance)}`);
    if (this.completion) {
      const { rank, iterations, converged } = this.completion;
      lines.push(`gaps: a model of rank ${rank}, ${converged ? "" : "NOT "}converged after ${iterations} iterations`);
    }
    if (this.components === 0) return [...lines, "no components: the curves do not vary"].join("\n");
    const percent = (count: number): number => 100 * total(this.explained.slice(0, count));
    const rows = this.eigenvalues
      .slice(0, COMPONENTS_SHOWN)
      .map((value, a) => [a + 1, value, 100 * this.explained[a], percent(a + 1)]);
    lines.push(formatTable(["component", "eigenvalue", "% of variance", "cumulative %"], rows));
    const more = this.components - COMPONENTS_SHOWN;
    if (more > 0) lines.push(`… and ${more} more, which bring it to ${formatNumber(percent(this.components))}%`);
    return lines.join("\n");
  }

  /** The fit as plain arrays. */
  toJSON(): FpcaJson {
    const { grid, mean, eigenfunctions } = this.#shown;
    return {
      grid: Array.from(grid),
      mean: Array.from(mean),
      eigenvalues: this.eigenvalues,
      explained: this.explained,
      eigenfunctions: rowsOf(eigenfunctions, grid.length).map((row) => Array.from(row)),
      ids: [...this.ids],
      scores: this.scores,
    };
  }

  get #layout(): Omit<CurveLayout, "ids"> {
    const { grid, gridType, domain } = this.model;
    return { points: grid, gridType, domain, interpolation: "linear" };
  }
}
