import { max, mean, min } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { DisposableResult } from "../../core/disposable.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { readOptions, show } from "../../core/options.js";
import { freshSeed, seededRandom } from "../../core/random.js";
import { formatNumber, formatTable } from "../../core/text-table.js";
import { type Band, bandAround } from "../../curves/band.js";
import { type Curves, expectCurves, type Id } from "../../curves/curves.js";
import { sparklines } from "../../curves/print.js";
import type { Estimator } from "../../estimator/estimator.js";
import { isLabel } from "../../estimator/labels.js";
import { type ParameterTable, readParameters, SEED } from "../../estimator/parameters.js";
import { axisOf, curvesOn, type GridAxis, trainingGridSchema } from "../../estimator/training-grid.js";
import { fromRows, matrix } from "../../linalg/matrix.js";
import { multiply } from "../../linalg/products.js";
import { addMultiple, rowsOf } from "../../linalg/vectors.js";
import { toTable } from "../../table/create.js";
import { readNames } from "../../table/selection.js";
import { Table } from "../../table/table.js";
import { fpcaStep } from "../decomposition/estimators.js";
import type { FactorLevel } from "../inference/variables.js";
import type { Covariates } from "./covariates.js";
import {
  columnNames,
  columnsOfCurves,
  designColumns,
  learnFormula,
  type ModelFormula,
  type Predictor,
} from "./formula-columns.js";
import { factorDesign, fitPointwise, type PointwiseFit } from "./pointwise-fit.js";
/** How a regression with curves as the response is fitted. */
export interface CurveRegressionParameters {
  /** The right side of the model, with `+`, `:`, `*`, `-` and parentheses, as for `anova`. */
  formula: string;
  /** Variables of numbers or dates that are factors. Strings and booleans always are. */
  factors?: readonly string[];
  /** The principal components by which a curve variable enters. Default: those that explain 95% of its variance. */
  components?: number;
  /** The resamples behind the band; 0 gives none. Default 999. */
  bootstrap?: number;
  /** The level of the band. Default 0.95. */
  level?: number;
  /** A whole number that fixes the resamples. Default: a fresh one. */
  seed?: number;
}

/** Options of `fitCurveRegression`. */
export interface CurveRegressionOptions extends CurveRegressionParameters, RunOptions {
  /** The variables, one value a curve: columns by name, one object a row, or a table. A column may hold curves. */
  data: Covariates | Readonly<Record<string, ArrayLike<unknown> | Curves>>;
}

/** How each point of a curve variable bears on each point of the response. */
export interface CoefficientSurface {
  /** The variable. */
  name: string;
  /** One curve on the response's grid for each point of the variable's, which is its id. */
  values: Curves;
}

interface CurveRegressionState extends ModelFormula, PointwiseFit {
  response: GridAxis;
  formula: string;
  count: number;
  level: number;
}

/** A linear model with curves as the response. Made by `fitCurveRegression`. */
export class CurveRegression extends DisposableResult {
  /** The columns of the design, such as `(intercept)`, `arm_b` and `arm_b:age`. They are the ids of the curves below. */
  readonly names: string[];
  /** One curve for each column of the design. */
  readonly coefficients: Curves;
  /** Their pointwise standard errors. */
  readonly standardErrors: Curves;
  /** The share of the variance that is explained at each point, as one curve. */
  readonly rSquared: Curves;
  /** For each coefficient, a band that holds all of the true curve at once; `null` with `bootstrap: 0`. */
  readonly band: Band | null;
  /** One for each curve variable. It multiplies that variable less its mean. */
  readonly surfaces: CoefficientSurface[];
  /** @internal */
  readonly state: CurveRegressionState;

  /** @internal */
  constructor(state: CurveRegressionState) {
    super([]);
    const { response, coefficients, errors, reach, level } = state;
    const m = response.grid.length;
    const toCurves = (values: Float64Array, ids: readonly Id[] = this.names): Curves =>
      curvesOn("fitCurveRegression", response, values, ids);
    this.state = state;
    this.names = columnNames(state);
    this.coefficients = toCurves(coefficients);
    this.standardErrors = toCurves(errors);
    this.rSquared = toCurves(state.rSquared, ["rSquared"]);
    this.band =
      reach.length > 0 ? bandAround(coefficients, errors, (at) => reach[Math.floor(at / m)], level, toCurves) : null;
    this.surfaces = state.predictors.flatMap((predictor) => {
      if (!predictor.components) return [];
      const { grid, eigenfunctions } = predictor.components;
      const values = new Float64Array(grid.length * m);
      columnsOfCurves(state, predictor).forEach((column, a) =>
        rowsOf(values, m).forEach((row, s) =>
          addMultiple(row, coefficients.subarray(column * m, (column + 1) * m), eigenfunctions[a * grid.length + s]),
        ),
      );
      return [{ name: predictor.name, values: toCurves(values, Array.from(grid)) }];
    });
  }

  /** The expected curve for each row of new data. */
  async predict(data: CurveRegressionOptions["data"], options?: RunOptions): Promise<Curves> {
    return runJob("predict", options, [], (job) => this.expectedCurves(job, job.own(toTable(job.caller, data))));
  }

  /** @internal */
  async expectedCurves(job: Job, data: Table): Promise<Curves> {
    this.assertLive(job.caller, "the model");
    const { response, coefficients } = this.state;
    const design = fromRows(await designColumns(job, this.state, data));
    const { values } = await multiply(job, design, matrix(design.rows, response.grid.length, coefficients), {
      transposeA: true,
    });
    return curvesOn(job.caller, response, values, null);
  }

  /** @internal */
  protected override describe(): string {
    const { response, coefficients, errors, reach, rSquared, count, formula, level } = this.state;
    const m = response.grid.length;
    const rows = this.names.map((name, a) => {
      const own = coefficients.subarray(a * m, (a + 1) * m);
      const apart = own.filter((value, j) => Math.abs(value) > reach[a] * errors[a * m + j]).length;
      return [
        name,
        sparklines(own, m)[0],
        min(own) ?? NaN,
        max(own) ?? NaN,
        ...(this.band ? [`${apart} of ${m}`] : []),
      ];
    });
    const header = [
      "coefficient",
      "curve",
      "least",
      "greatest",
      ...(this.band ? [`points where the ${formatNumber(100 * level)}% band excludes 0`] : []),
    ];
    return `Regression of ${count} curves on ${show(formula)}: mean R² ${formatNumber(mean(rSquared) ?? NaN, 3)}\n${formatTable(header, rows)}`;
  }
}

type CheckedParameters = Partial<CurveRegressionParameters> &
  Required<Pick<CurveRegressionParameters, "bootstrap" | "level">>;

const PARAMETERS: ParameterTable<CheckedParameters> = {
  formula: { type: "string", help: "The right side of the model, such as arm * age" },
  factors: {
    type: "other",
    list: true,
    help: "Variables of numbers that are factors",
    read: (factors, caller) => readNames(readOptions(caller, { factors }, ["factors"]), "factors"),
  },
  components: { type: "integer", min: 1, help: "The principal components by which a curve variable enters" },
  bootstrap: { type: "integer", min: 0, default: 999, help: "The resamples behind the simultaneous band" },
  level: { type: "number", above: 0, below: 1, default: 0.95, help: "The level of the band" },
  seed: SEED,
};

/**
 * Regresses curves on scalars, factors and other curves, by least squares at each point (Ramsay and Silverman, 2005,
 * chapters 13 and 16), with simultaneous bands.
 *
 * @example
 * ```ts
 * const model = await fitCurveRegression(temperature, { formula: "region", data: stations });
 * ```
 */
export async function fitCurveRegression(x: Curves, options: CurveRegressionOptions): Promise<CurveRegression> {
  return runJob("fitCurveRegression", options, [...Object.keys(PARAMETERS), "data"], (job, read) => {
    if (read.raw("formula") === undefined)
      throw read.invalid("formula", 'the right side of a model, such as "arm * age"');
    if (read.raw("data") === undefined) throw read.invalid("data", "the variables of the formula");
    return trainCurveRegression(
      job,
      x,
      job.own(toTable(job.caller, read.raw("data"))),
      readParameters(read, PARAMETERS),
    );
  });
}

export const curveRegression: Estimator<
  "table",
  CheckedParameters & { response?: string },
  CurveRegression,
  CurveRegressionState
> = {
  kind: "curveRegression",
  help: "A linear model with curves as the response",
  takes: "table",
  parameters: /* @__PURE__ */ Object.assign(
    { response: { type: "string", help: "The curve column to predict; by default the only one" } as const },
    PARAMETERS,
  ),
  outputs: ["curves"],
  fit(data, { job, parameters }) {
    const x = data.findCurves(job.caller, parameters.response);
    const others = data.names.filter((name) => name !== (parameters.response ?? data.curveNames[0]));
    if (others.length === 0)
      throw new TensorFdaError("INVALID_INPUT", job.caller, "the table has no column beside the response");
    const formula = parameters.formula ?? others.map((name) => `\`${name}\``).join(" + ");
    return trainCurveRegression(job, x, data, { ...parameters, formula });
  },
  apply: async (model, data, { job }) => ({ curves: await model.expectedCurves(job, data) }),
  inputs: ({ state }) =>
    state.predictors.map(({ name, type, components }) =>
      components ? { name, type, grid: Array.from(components.grid), gridType: components.gridType } : { name, type },
    ),
  state: (s) =>
    s.refine(
      s.object<CurveRegressionState>({
        response: trainingGridSchema(s),
        formula: s.string,
        terms: s.array(s.array(s.string)),
        predictors: s.array(
          s.object<Predictor>({
            name: s.string,
            type: s.choice("number", "string", "boolean", "date", "curves"),
            levels: s.optional(s.array(s.custom<FactorLevel>((level) => isLabel(level) || level instanceof Date))),
            components: s.optional(fpcaStep.state(s)),
          }),
        ),
        ...{
          coefficients: s.doubles,
          errors: s.doubles,
          rSquared: s.doubles,
          reach: s.finiteDoubles,
          count: s.count,
          level: s.nonNegative,
        },
      }),
      (state) =>
        state.terms.flat().every((name) => state.predictors.some((known) => known.name === name)) &&
        state.rSquared.length === state.response.grid.length &&
        [state.coefficients, state.errors].every(
          ({ length }) => length === columnNames(state).length * state.rSquared.length,
        ),
    ),
  save: ({ state }) => state,
  load: (state) => new CurveRegression(state),
  standalone: { modelClass: CurveRegression },
};

async function trainCurveRegression(
  job: Job,
  x: Curves,
  data: Table,
  parameters: CheckedParameters,
): Promise<CurveRegression> {
  const { formula = "", bootstrap: resamples, level } = parameters;
  expectCurves(job.caller, "x", x);
  if (data.length !== x.length) {
    throw new TensorFdaError(
      "SHAPE_MISMATCH",
      job.caller,
      `data has ${data.length} rows, but there are ${x.length} curves; give one row a curve`,
    );
  }
  const model = await job.part(0, 0.1, () => learnFormula(job, formula, data, parameters));
  const design = await designColumns(job, model, data);
  const dependent = factorDesign(design);
  if (design.length >= x.length || typeof dependent === "number") {
    const problem =
      design.length >= x.length
        ? `the design has ${design.length} columns, which leaves ${x.length} curves no residual; simplify the formula`
        : `the column ${show(columnNames(model)[dependent as number])} of the design is constant, or follows from those before it; take its term out of the formula`;
    throw new TensorFdaError("INVALID_DESIGN", job.caller, problem);
  }
  const random = seededRandom(parameters.seed ?? freshSeed());
  const fit = await job.part(0.1, 1, () => fitPointwise(job, x, design, { resamples, level, random }));
  return new CurveRegression({ ...model, ...fit, response: axisOf(x.layout), formula, count: x.length, level });
}
