import { range } from "d3-array";
import { standardize } from "../../../kernels/map/standardize/index.js";
import { moments } from "../../../kernels/reduce/moments/index.js";
import { quietly } from "../../../kernels/runtime/context.js";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { show } from "../../core/options.js";
import { type Curves, expectSample } from "../../curves/curves.js";
import { typicalRoundingError } from "../../curves/rounding.js";
import { largestMagnitude } from "../../curves/scaling.js";
import type { Estimator } from "../../estimator/estimator.js";
import { featureColumnSchema, type FeatureMatrix, featureNames } from "../../estimator/features.js";
import {
  centreTargets,
  encodeLabels,
  type Label,
  type Labels,
  noteOddClasses,
  readLabels,
  readNumbers,
} from "../../estimator/labels.js";
import { type ParameterTable, readParameters } from "../../estimator/parameters.js";
import {
  CHANNEL_WEIGHTS,
  type ChannelOptions,
  channelWeightOfColumns,
  embeddingFactors,
  learnTrainingGrid,
  onTrainingGrid,
  quadratureOf,
  scaledColumns,
  type TrainingGrid,
  trainingGridSchema,
} from "../../estimator/training-grid.js";
import { fromRows, type Matrix, matrix, scaleColumns, squareBlock } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { dot, rowsOf, stack, total } from "../../linalg/vectors.js";
import { chooseComponents, type Coordinates, directionsOf } from "./components.js";
import { addCovariates, type Covariates, readCovariates } from "./covariates.js";
import { Design } from "./design.js";
import { fitGlm, type GlmFit, type GlmProblem } from "./glm.js";
import { Regression, type RegressionMethod, type RegressionState } from "./regression.js";
import { splineTerms } from "./spline-terms.js";
/** How a regression on curves is fitted. */
export interface RegressionParameters extends ChannelOptions {
  /** Default `"penalized"`. */
  method?: RegressionMethod;
  /** `pca`, `pls`: exactly this many. Default: chosen by cross-validation. */
  components?: number;
  /** `penalized`: the number of cubic B-splines. Default 25. */
  k?: number;
  /** `penalized`: the weight of the integrated squared second derivative of beta. Default: chosen by leave-one-out. */
  penalty?: number;
  /** The level of the band. Default 0.95. */
  level?: number;
}

/** Options of `fitRegression`. */
export interface RegressionOptions extends RegressionParameters, RunOptions {
  /** Scalar variables that enter linearly beside the curves. Text is coded against its first level. */
  covariates?: Covariates;
  /** Default: `"gaussian"` for numbers, and `"binomial"` for other labels. More than two classes make it multinomial. */
  family?: "gaussian" | "binomial" | "multinomial";
}

type CheckedParameters = RegressionParameters & Required<Pick<RegressionParameters, "method" | "level">>;

const PARAMETERS: ParameterTable<CheckedParameters> = {
  method: {
    type: "choice",
    choices: ["penalized", "pca", "pls"],
    default: "penalized",
    help: "How the coefficient curve is found",
  },
  components: { type: "integer", min: 1, help: "pca, pls: their number; by default cross-validation chooses" },
  k: { type: "integer", min: 4, max: 500, help: "penalized: the number of B-splines; by default 25" },
  penalty: { type: "number", min: 0, help: "penalized: the weight of roughness; by default leave-one-out chooses" },
  level: {
    type: "number",
    above: 0,
    below: 1,
    default: 0.95,
    help: "The level of the band around the coefficient curve",
  },
  channelWeights: CHANNEL_WEIGHTS,
};

/** Where classes are separated, each standardised column gets a normal prior of this standard deviation. */
const SEPARATED_PRIOR = 10;

/**
 * Regresses numbers or classes on curves: `y = intercept + integral of x beta + covariates`, or a logit in place of `y`
 * (Ramsay and Silverman, 2005, chapter 15; Preda and Saporta, 2005; Müller and Stadtmüller, 2005).
 *
 * @example
 * ```ts
 * const model = await fitRegression(spectra, fat, { method: "pls" });
 * await model.predict(newSpectra);
 * ```
 */
export async function fitRegression<L extends Label>(
  x: Curves,
  y: Labels<L>,
  options?: RegressionOptions,
): Promise<Regression<L extends number ? number : L>> {
  return runJob("fitRegression", options, [...Object.keys(PARAMETERS), "covariates", "family"], async (job, read) => {
    expectSample(job.caller, "x", x);
    const labels = readLabels(job.caller, "y", y, x.length);
    const family = read.choice("family", ["gaussian", "binomial", "multinomial"]);
    const isLogistic = family ? family !== "gaussian" : typeof labels[0] !== "number";
    if (isLogistic) noteOddClasses(job, labels, "leave family out");
    const covariates = await readCovariates(job, read.raw("covariates"), x.length);
    return new Regression(
      await trainRegression(job, x, labels, isLogistic, readParameters(read, PARAMETERS), covariates),
    );
  });
}

export const regression: Estimator<"curves", CheckedParameters, Regression, RegressionState> = {
  kind: "regression",
  help: "Linear or logistic regression with a coefficient curve",
  takes: "curves",
  target: ["regression", "classification"],
  covariates: true,
  parameters: PARAMETERS,
  outputs: ["predictions", "probabilities"],
  fit: async (x, { job, labels, type, parameters, covariates }) =>
    new Regression(await trainRegression(job, x, labels, type === "classification", parameters, covariates)),
  apply: (model, x, { job, covariates }) => model.score(job, x, covariates),
  classes: ({ classes }) => classes,
  inputs: ({ state }) => state.covariates.map(({ name, levels }) => ({ name, type: levels ? "string" : "number" })),
  state: (s) =>
    s.refine(
      s.object<RegressionState>({
        training: trainingGridSchema(s),
        method: s.choice("penalized", "pca", "pls"),
        classes: s.optional(s.classes),
        covariates: s.array(featureColumnSchema(s)),
        means: s.finiteDoubles,
        estimates: s.finiteDoubles,
        errors: s.doubles,
        count: s.positiveCount,
        edf: s.nonNegative,
        level: s.nonNegative,
        components: s.optional(s.count),
        penalty: s.optional(s.nonNegative),
        rSquared: s.optional(s.number),
        leaveOneOut: s.optional(s.doubles),
      }),
      ({ training, covariates, means, estimates, errors, classes }) =>
        means.length === featureNames(covariates).length + training.grid.length &&
        estimates.length === (1 + means.length) * ((classes?.length ?? 2) - 1) &&
        errors.length === estimates.length,
    ),
  save: ({ state }) => state,
  load: (state) => new Regression(state),
  standalone: {
    modelClass: Regression,
    curves: ({ coefficient }) => coefficient,
    covariates: ({ state }) => state.covariates,
  },
};

async function trainRegression(
  job: Job,
  x: Curves,
  labels: ArrayLike<Label>,
  isLogistic: boolean,
  parameters: CheckedParameters,
  covariates?: FeatureMatrix,
): Promise<RegressionState> {
  const { method, level } = parameters;
  expectOwnParameters(job, parameters);
  const { targets, classes, offset } = targetsOf(job, labels, isLogistic);
  const training = await learnTrainingGrid(job, x, parameters.channelWeights);
  const design = new Design(x.length, covariates?.columns ?? 0, training.grid.length);
  const scalarMeans = addCovariates(job, design, covariates);
  const { coordinates, mean, roots } = await coordinatesOf(job, x, training);
  const quadrature = quadratureOf(training);
  const columnsOf = async (functions: Matrix): Promise<Float64Array[]> => {
    const directions = scaleColumns(
      functions,
      roots.map((root, j) => quadrature[j] / root),
    );
    return design.ofFunctions(await multiply(job, directions, coordinates.z, { transposeB: true }), functions);
  };
  const addFree = async (functions: Matrix, precision = 0): Promise<number> => {
    const lengths = rowsOf(functions.values, functions.columns).map((row) =>
      Math.sqrt(total(row.map((value, j) => ((value * quadrature[j]) / roots[j]) ** 2))),
    );
    const noise = Math.max(coordinates.noise, precision);
    return (await columnsOf(functions)).filter((column, a) => design.addFree(column, noise * lengths[a])).length;
  };

  let components: number | undefined;
  let candidates = [0];
  if (method === "penalized") {
    const { straight, curved } = await splineTerms(job, training, parameters.k ?? 25);
    // Curves that were centred and then rounded have a level that varies, but by rounding alone.
    await addFree(straight, 1e-6 * coordinates.spread);
    const [largest] = await design.penalize(job, await columnsOf(curved));
    candidates = candidatePenalties(parameters.penalty, largest, coordinates, design);
  } else {
    const residuals = fromRows(rowsOf(targets.values, x.length).map((row) => design.residual(row.slice())));
    const wanted =
      parameters.components ??
      (await job.part(0, 0.7, () => chooseComponents(job, method, coordinates, residuals, design)));
    expectRoomFor(job, wanted, design);
    const directions = await directionsOf(job, method, coordinates, residuals, design.values, wanted);
    components = await addFree(
      scaleColumns(
        directions,
        roots.map((root, j) => root / quadrature[j]),
      ),
    );
    if (components < (parameters.components ?? 1)) {
      job.note(
        `The regression has ${components} of the ${wanted} components asked for: the curves and targets give no more, apart from rounding.`,
      );
    }
  }

  const { fit, penalty } = await job.part(0.7, 1, () =>
    bestFit(job, { columns: design.values, targets, isLogistic }, design, candidates),
  );
  const estimates = (await multiply(job, fit.coefficients, design.meanings)).values;
  estimates[0] += offset;
  const squares = dot(targets.values, targets.values);
  const hasLeaveOneOut = !isLogistic && method !== "pls";
  if (!isLogistic && fit.leaveOneOut.values.includes(NaN)) {
    job.note(
      "Some curves are fitted exactly whatever their target, so their leave-one-out predictions are NaN. Use fewer components or covariates, or a larger penalty.",
    );
  }
  return {
    ...{ training, method, classes, components, level, estimates, count: x.length, edf: fit.edf },
    covariates: covariates?.features ?? [],
    means: stack([scalarMeans, mean]),
    errors: await standardErrors(job, fit, design.meanings),
    penalty: method === "penalized" ? (parameters.penalty ?? penalty) : undefined,
    rSquared:
      isLogistic || squares === 0
        ? undefined
        : 1 - total(fit.fitted.values.map((value, i) => (value - targets.values[i]) ** 2)) / squares,
    leaveOneOut: hasLeaveOneOut ? fit.leaveOneOut.values.map((value) => value + offset) : undefined,
  };
}

function expectOwnParameters(job: Job, parameters: CheckedParameters): void {
  const isPenalized = parameters.method === "penalized";
  const foreign = (isPenalized ? (["components"] as const) : (["k", "penalty"] as const)).find(
    (name) => parameters[name] !== undefined,
  );
  if (!foreign) return;
  const problem = `${foreign} does not apply to the method "${parameters.method}"; leave it out, or set method to ${isPenalized ? '"pca" or "pls"' : '"penalized"'}`;
  throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
}

function expectRoomFor(job: Job, components: number, { n, free, points }: Design): void {
  const most = Math.min(n - free.length, points);
  if (components <= most) return;
  const beside = free.length > 1 ? ` beside ${free.length - 1} covariates` : "";
  const problem = `components is ${components}, but ${n} curves on ${points} points allow at most ${most}${beside}`;
  throw new TensorFdaError("INVALID_OPTION", job.caller, problem);
}

/** Numbers less their mean, which is `offset`; or indicators of all classes but the first. */
function targetsOf(
  job: Job,
  labels: ArrayLike<Label>,
  isLogistic: boolean,
): { targets: Matrix; classes?: readonly Label[]; offset: number } {
  const n = labels.length;
  if (n < 3) throw new TensorFdaError("INVALID_INPUT", job.caller, `a regression needs at least 3 curves, got ${n}`);
  if (!isLogistic) {
    const { centred, mean } = centreTargets(job, readNumbers(job.caller, "y", labels));
    return { targets: matrix(1, n, centred), offset: mean };
  }
  const { classes, codes } = encodeLabels(labels);
  if (classes.length < 2 || 2 * classes.length > Math.max(n, 10)) {
    const problem =
      classes.length < 2
        ? `every curve has the class ${show(classes[0])}, so there is nothing to tell apart`
        : `${classes.length} classes are too many for ${n} curves; for numbers, use the family "gaussian"`;
    throw new TensorFdaError("INVALID_INPUT", job.caller, problem);
  }
  return {
    targets: fromRows(classes.slice(1).map((_, k) => codes.map((code) => Number(code === k + 1)))),
    classes,
    offset: 0,
  };
}

/** `roots` are those of each column's quadrature weight times its channel's. */
async function coordinatesOf(
  job: Job,
  x: Curves,
  training: TrainingGrid,
): Promise<{ coordinates: Coordinates & { spread: number }; mean: Float64Array; roots: Float64Array }> {
  if (training.grid.length < 2)
    throw new TensorFdaError("INVALID_GRID", job.caller, "the grid must have at least 2 points, got 1");
  const filled = await onTrainingGrid(job, x, training);
  const values = await filled.matrix(job);
  const { meanX: mean, xx } = await moments(quietly(job), { x: values, axis: "columns" });
  const weights = channelWeightOfColumns(training);
  const roots = quadratureOf(training).map((width, j) => Math.sqrt(width * weights[j]));
  const z = await standardize(quietly(job), { x: values, centers: mean, factors: roots });
  const noise = Math.sqrt(x.length) * (await typicalRoundingError(job, x)) * largestMagnitude(roots);
  const spread = Math.sqrt(total(roots.map((root, j) => root * root * xx[j])));
  const curves = training.channels ? await scaledColumns(job, filled, embeddingFactors(training)) : filled;
  return { coordinates: { z, noise, spread, curves }, mean, roots };
}

/** Two a decade, from one that leaves beta straight to one that damps rounding error alone. */
function candidatePenalties(
  given: number | undefined,
  largest: number,
  { noise, spread }: Coordinates & { spread: number },
  design: Design,
): number[] {
  const least = largest * Math.max(1e-15, (noise / spread) ** 2);
  if (!(least > 0 && least < largest)) design.penalized = [];
  if (given !== undefined || design.penalized.length === 0) return [Math.max(given ?? 0, least || 0)];
  return range(4, -25, -1)
    .map((step) => largest * 10 ** (step / 2))
    .filter((penalty) => penalty >= least);
}

/** The fit, among those of decreasing penalties, that predicts best by leave-one-out. */
async function bestFit(
  job: Job,
  problem: GlmProblem,
  design: Design,
  candidates: number[],
): Promise<{ fit: GlmFit; penalty: number }> {
  const search = async (prior: number): Promise<{ fit: GlmFit; penalty: number } | undefined> => {
    let [best, start]: [{ fit: GlmFit; penalty: number }?, Matrix?] = [];
    for (const [index, penalty] of candidates.entries()) {
      const penalties = Float64Array.from([
        0,
        ...design.free.slice(1).map(() => prior),
        ...design.penalized.map(() => penalty),
      ]);
      const fit = await job.scope(() => fitGlm(job, problem, penalties, start));
      const isSaturated = design.n - fit.edf < 1;
      if (!fit.converged || (best && (isSaturated || fit.loss > 4 * best.fit.loss))) break;
      if (!best || fit.loss < best.fit.loss * (1 - 1e-9)) best = { fit, penalty };
      start = problem.isLogistic ? fit.coefficients : undefined;
      await job.checkpoint((index + 1) / candidates.length);
    }
    return best;
  };
  const found = await search(0);
  if (found) return found;
  job.note(
    "The classes are separated, so the likelihood has no maximum. A weak prior keeps the coefficients finite; their size and the probabilities mean little. Use fewer components or covariates, or more curves.",
  );
  const damped = await search(1 / (design.n * SEPARATED_PRIOR ** 2));
  if (damped) return damped;
  throw new TensorFdaError(
    "INVALID_INPUT",
    job.caller,
    "the classes are separated at this penalty, so the fit has no limit; raise penalty",
  );
}

async function standardErrors(job: Job, { covariance, coefficients }: GlmFit, meanings: Matrix): Promise<Float64Array> {
  const [p, width] = [meanings.rows, meanings.columns];
  const variances = new Float64Array(coefficients.rows * width);
  for (let k = 0; k < coefficients.rows; k++) {
    const { values } = await multiply(job, squareBlock(covariance, p, k, k), meanings);
    values.forEach((value, at) => (variances[k * width + (at % width)] += value * meanings.values[at]));
  }
  return variances.map((variance) => Math.sqrt(Math.max(0, variance)));
}
