import { standardize } from "../../../kernels/map/standardize/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { DisposableResult } from "../../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { show } from "../../core/options.js";
import { studentLimit } from "../../core/quantiles.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { type Band, bandAround } from "../../curves/band.js";
import { forEachBatch } from "../../curves/batches.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import { type FeatureColumn, type FeatureMatrix, featureNames } from "../../estimator/features.js";
import { type Label, likeliest } from "../../estimator/labels.js";
import type { Outputs } from "../../estimator/outputs.js";
import { curvesOn, onTrainingGrid, quadratureOf, type TrainingGrid } from "../../estimator/training-grid.js";
import { fromRows } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { dot, rowsOf, stack } from "../../linalg/vectors.js";
import { type Covariates, readCovariates, referenceLevels } from "./covariates.js";
import { softmax } from "./glm.js";

/** How the coefficient curve is found: by penalised splines, on principal components, or by partial least squares. */
export type RegressionMethod = "penalized" | "pca" | "pls";

/** The intercept, or the coefficient of a covariate. */
export interface RegressionTerm {
  /** `"(intercept)"`, a covariate, or one and its level, as in `sex_male`. */
  name: string;
  /** For classes: the one whose logit against the first this belongs to. */
  class?: Label;
  /** In the units of the target, or of the logit. */
  estimate: number;
  /** Of a covariate, given the components or the penalty; `null` for the intercept. */
  standardError: number | null;
}

/** Options of `Regression.predict` and `probabilities`. */
export interface RegressionPredictOptions extends RunOptions {
  /** Those of the new curves, if the model was fitted with any. */
  covariates?: Covariates;
}

export interface RegressionState {
  training: TrainingGrid;
  method: RegressionMethod;
  /** Absent for numbers. */
  classes?: readonly Label[];
  covariates: readonly FeatureColumn[];
  /** Of the covariates, then of the curves. */
  means: Float64Array;
  /** For each logit, or for the target: its value at the means, the covariates' coefficients, and the curve. */
  estimates: Float64Array;
  /** Laid out as `estimates`. */
  errors: Float64Array;
  count: number;
  edf: number;
  level: number;
  components?: number;
  penalty?: number;
  rSquared?: number;
  leaveOneOut?: Float64Array;
}

/** A linear or logistic regression on curves. Made by `fitRegression`. */
export class Regression<L extends Label = Label> extends DisposableResult {
  /** How it was fitted. */
  readonly method: RegressionMethod;
  /** The sorted classes; `undefined` for a target of numbers. */
  readonly classes: readonly L[] | undefined;
  /** The curve beta; with more than two classes, one for each but the first. */
  readonly coefficient: Curves;
  /** A pointwise band around `coefficient`, for the method `"penalized"`; otherwise `null`. */
  readonly band: Band | null;
  /** With more than two classes, that of the second; `terms` has the others. */
  readonly intercept: number;
  /** The intercept and the covariates, by name. */
  readonly terms: RegressionTerm[];
  /** The number of components, given or chosen; `null` for the method `"penalized"`. */
  readonly components: number | null;
  /** The weight of the integrated squared second derivative of beta, given or chosen; `null` for the other methods. */
  readonly penalty: number | null;
  /** The effective number of coefficients, with the intercept. */
  readonly edf: number;
  /** The share of the training targets' variance that is explained; `null` for classes and constant targets. */
  readonly rSquared: number | null;
  /**
   * Each training target as the other curves predict it, with the same components or penalty. `null` for classes, and
   * for partial least squares, whose components depend on the targets: use `crossValidate`.
   */
  readonly leaveOneOut: number[] | null;
  /** @internal */
  readonly state: RegressionState;

  /** @internal */
  constructor(state: RegressionState) {
    super([]);
    const { training, means, count, edf, level } = state;
    this.state = state;
    this.method = state.method;
    this.classes = state.classes as readonly L[] | undefined;
    this.components = state.components ?? null;
    this.penalty = state.penalty ?? null;
    this.edf = edf;
    this.rSquared = state.rSquared ?? null;
    this.leaveOneOut = state.leaveOneOut ? Array.from(state.leaveOneOut) : null;
    const [estimates, errors] = [state.estimates, state.errors].map((all) => rowsOf(all, 1 + means.length));
    const [beta, betaErrors] = [estimates, errors].map((rows) =>
      stack(rows.map((row) => row.subarray(-training.grid.length))),
    );
    const ids = state.classes?.slice(1).map(String) ?? ["beta"];
    const toCurves = (values: Float64Array): Curves => curvesOn("fitRegression", training, values, ids);
    const reach = studentLimit(level, state.classes ? Infinity : count - edf);
    this.band = state.method === "penalized" ? bandAround(beta, betaErrors, () => reach, level, toCurves) : null;
    this.coefficient = toCurves(beta);
    const [names, isReference] = [featureNames(state.covariates), referenceLevels(state.covariates)];
    this.terms = this.#weights().flatMap((weights, k) => {
      const intercept = { name: "(intercept)", estimate: estimates[k][0] - dot(weights, means), standardError: null };
      const slopes = names.map((name, j) => ({ name, estimate: weights[j], standardError: errors[k][1 + j] }));
      return [intercept, ...slopes.filter((_, j) => !isReference[j])].map((term) => ({
        ...term,
        ...(state.classes && { class: state.classes[k + 1] }),
      }));
    });
    this.intercept = this.terms[0].estimate;
  }

  /** One number, or the likeliest class, for each curve. */
  async predict(x: Curves, options?: RegressionPredictOptions): Promise<L[]> {
    return (await this.#run("predict", x, options)).predictions as L[];
  }

  /** Each class's probability, in the order of `classes`. */
  async probabilities(x: Curves, options?: RegressionPredictOptions): Promise<number[][]> {
    const { probabilities } = await this.#run("probabilities", x, options);
    if (probabilities) return probabilities;
    throw new TensorFdaError("INVALID_INPUT", "probabilities", "a regression on numbers has none; use predict");
  }

  #run(caller: string, x: Curves, options?: RegressionPredictOptions): Promise<Outputs> {
    return runJob(caller, options, ["covariates"], async (job, read) => {
      expectSample(caller, "x", x);
      return this.score(job, x, await readCovariates(job, read.raw("covariates"), x.length, this.state.covariates));
    });
  }

  /** For each logit, the weight of each centred covariate and value. */
  #weights(): Float64Array[] {
    const { training, means, estimates } = this.state;
    const factors = stack([new Float64Array(means.length - training.grid.length).fill(1), quadratureOf(training)]);
    return rowsOf(estimates, 1 + means.length).map((row) => factors.map((factor, j) => factor * row[1 + j]));
  }

  /** @internal */
  async score(job: Job, x: Curves, covariates?: FeatureMatrix): Promise<Outputs> {
    this.assertLive(job.caller, "the model");
    const { training, means, estimates, classes } = this.state;
    const q = means.length - training.grid.length;
    const weights = this.#weights();
    const ofCurves = fromRows(weights.map((row) => row.subarray(q)));
    const logits: number[][] = [];
    await forEachBatch(
      job,
      x,
      { takesAny: true, maxRows: (m) => job.memoryBudget / (24 * Math.max(m, means.length)) },
      async (batch, firstRow) => {
        const values = await (await onTrainingGrid(job, batch, training, { areNew: true })).matrix(job);
        const centred = await standardize(quietly(job), { x: values, centers: means.subarray(q) });
        rowsOf((await multiply(job, centred, ofCurves, { transposeB: true })).values, weights.length).forEach(
          (integrals, i) => {
            const scalars = means
              .subarray(0, q)
              .map((mean, j) => (covariates as FeatureMatrix).values[(firstRow + i) * q + j] - mean);
            logits.push(weights.map((row, k) => estimates[k * (1 + means.length)] + dot(scalars, row) + integrals[k]));
          },
        );
      },
    );
    if (!classes) return { predictions: logits.map(([value]) => value) };
    const probabilities = logits.map(softmax);
    return { predictions: probabilities.map((shares) => likeliest(classes, shares)), probabilities };
  }

  /** @internal */
  protected override describe(): string {
    const { classes, components, penalty, edf, rSquared } = this;
    const kind = !classes ? "Linear" : classes.length === 2 ? "Logistic" : "Multinomial";
    const how =
      penalty === null
        ? `${components} ${this.method.toUpperCase()} components`
        : `splines with penalty ${formatNumber(penalty)}`;
    const facts = [how, `edf ${formatNumber(edf, 3)}`, ...(rSquared === null ? [] : [`R² ${formatNumber(rSquared)}`])];
    const against = classes ? [`class against ${show(classes[0])}`] : [];
    const rows = this.terms.map((term) => [
      ...(classes ? [String(term.class)] : []),
      term.name,
      term.estimate,
      term.standardError ?? "",
    ]);
    const table = formatTable([...against, "term", "estimate", "standard error"], rows);
    return `${kind} regression on ${this.state.count} curves: ${facts.join(", ")}\n${table}\ncoefficient: ${String(this.coefficient)}`;
  }
}
