// The model matrix of a formula in the user's units, as R makes it with treatment contrasts.
import { range } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { show, suggest } from "../../core/options.js";
import { expectCurves } from "../../curves/curves.js";
import { matrix, transpose } from "../../linalg/matrix.js";
import { rowsOf } from "../../linalg/vectors.js";
import { Table } from "../../table/table.js";
import type { ColumnType } from "../../table/types.js";
import { fitFpcaModel } from "../decomposition/fit.js";
import { scoreCurves } from "../decomposition/scores.js";
import type { FpcaModel } from "../decomposition/state.js";
import { parseFormula, type Term } from "../inference/formula.js";
import {
  type FactorLevel,
  holdsLevels,
  levelKey,
  levelText,
  readCovariate,
  readFactor,
} from "../inference/variables.js";

/** A variable as training saw it: numbers, a factor with its levels, or curves by their principal components. */
export interface Predictor {
  name: string;
  type: ColumnType;
  levels?: readonly FactorLevel[];
  components?: FpcaModel;
}

export interface ModelFormula {
  terms: Term[];
  predictors: Predictor[];
}

export async function learnFormula(
  job: Job,
  text: string,
  data: Table,
  { factors = [], components }: { factors?: readonly string[]; components?: number },
): Promise<ModelFormula> {
  const { terms, names } = parseFormula(job.caller, text);
  for (const name of [...names, ...factors]) data.find(job.caller, name);
  const predictors: Predictor[] = [];
  for (const name of names.filter((used) => terms.some((term) => term.includes(used)))) {
    const type = data.typeOf(name);
    if (type === "curves") {
      if (terms.some((term) => term.length > 1 && term.includes(name))) {
        throw new TensorFdaError(
          "INVALID_FORMULA",
          job.caller,
          `the curves ${show(name)} cannot be part of an interaction`,
        );
      }
      const x = data.findCurves(job.caller, name);
      expectCurves(job.caller, `the variable ${show(name)}`, x);
      const truncation = components ? { pve: 1, components } : { pve: 0.95, components: Math.ceil(x.length / 4) };
      predictors.push({
        name,
        type,
        components: await fitFpcaModel(job, x, { ...truncation, scoreMethod: "integral" }, 0),
      });
    } else {
      const cells = data.scalars(name);
      const isFactor = holdsLevels(cells, factors.includes(name));
      predictors.push({
        name,
        type,
        levels: isFactor ? readFactor(job.caller, name, cells, data.levels(name)).levels : undefined,
      });
    }
  }
  return { terms, predictors };
}

/** For each column of the design, the part of each of its variables: a level or a component, or 0. */
function partsOf({ terms, predictors }: ModelFormula): [Predictor, number][][] {
  const ofTerms = terms.flatMap((term, place) => {
    const earlier: Term[] = [[], ...terms.slice(0, place)];
    return term.reduce<[Predictor, number][][]>(
      (columns, name) => {
        const predictor = predictors.find((known) => known.name === name) as Predictor;
        const losesFirst =
          predictor.levels && earlier.some((other) => term.every((v) => v === name || other.includes(v)));
        const parts = range(
          Number(Boolean(losesFirst)),
          predictor.levels?.length ?? predictor.components?.eigenvalues.length ?? 1,
        );
        return parts.flatMap((part) => columns.map((column): [Predictor, number][] => [...column, [predictor, part]]));
      },
      [[]],
    );
  });
  return [[], ...ofTerms];
}

/** Such as `(intercept)`, `arm_b`, `arm_b:age` and `rain_pc_1`. */
export function columnNames(formula: ModelFormula): string[] {
  const nameOf = ([{ name, levels, components }, part]: [Predictor, number]): string =>
    levels ? `${name}_${levelText(levels[part])}` : components ? `${name}_pc_${part + 1}` : name;
  return partsOf(formula).map((parts) => parts.map(nameOf).join(":") || "(intercept)");
}

/** The columns of the design that hold the scores of a curve variable. */
export function columnsOfCurves(formula: ModelFormula, predictor: Predictor): number[] {
  return partsOf(formula).flatMap((parts, column) => (parts[0]?.[0] === predictor ? [column] : []));
}

/** One array a column of the design. */
export async function designColumns(job: Job, formula: ModelFormula, data: Table): Promise<Float64Array[]> {
  const parts = new Map<Predictor, Float64Array[]>();
  for (const predictor of formula.predictors) parts.set(predictor, await valuesOf(job, predictor, data));
  return partsOf(formula).map((factors) =>
    factors.reduce((product, [predictor, part]) => {
      const values = (parts.get(predictor) as Float64Array[])[part];
      return product.map((value, i) => value * values[i]);
    }, new Float64Array(data.length).fill(1)),
  );
}

async function valuesOf(job: Job, { name, levels, components }: Predictor, data: Table): Promise<Float64Array[]> {
  if (components) {
    const x = data.findCurves(job.caller, name);
    const scores = await job.part(0, 0, () => scoreCurves(job, components, x));
    const k = components.eigenvalues.length;
    if (!scores.includes(NaN)) return rowsOf(transpose(matrix(x.length, k, scores)).values, x.length);
    const problem = `the variable ${show(name)} has no value for ${x.nameOf(Math.floor(scores.findIndex(Number.isNaN) / k))}; leave that row out`;
    throw new TensorFdaError("MISSING_VALUES", job.caller, problem);
  }
  data.findScalars(job.caller, name);
  const cells = data.scalars(name);
  if (!levels) return [readCovariate(job.caller, name, cells).values];
  const keys = levels.map(levelKey);
  const row = cells.findIndex((cell) => !keys.includes(levelKey(cell)));
  if (row < 0) return keys.map((key) => Float64Array.from(cells, (cell) => Number(levelKey(cell) === key)));
  const problem = `the factor ${show(name)} is ${show(cells[row])} in row ${row}, which no training row has`;
  throw new TensorFdaError(
    "INVALID_INPUT",
    job.caller,
    `${problem}; ${suggest(String(cells[row]), levels.map(levelText))}`,
  );
}
