import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { isList, readOptions, show, suggest } from "../../core/options.js";
import { largestMagnitude } from "../../curves/scaling.js";
import { type Factor, isFactor, levelText, type Variable } from "./variables.js";

/**
 * Comparisons among a factor's levels: `"helmert"` (each against the mean of those before), `"sum"` (each against
 * the last), `"treatment"` (each against the first), a matrix with a row a level and a column a contrast, or the
 * coefficients of one contrast. The named ones follow a table's levels; numbers always stand for the sorted levels.
 */
export type Contrasts = "helmert" | "sum" | "treatment" | readonly ArrayLike<number>[] | ArrayLike<number>;

export interface Contrast {
  label: string;
  factor: Factor;
  /** One a level, the largest 1 in magnitude. */
  coefficients: Float64Array;
  /** Their sum; exactly 0 unless the hypothesis is also about the level of the curves. */
  total: number;
}

const NAMES = ["helmert", "sum", "treatment"] as const;

/** A sum this small is the rounding of coefficients such as thirds. */
const SUM_TOLERANCE = 1e-9;

export function readContrasts(caller: string, given: object, variables: readonly Variable[]): Contrast[] {
  const factors = variables.filter(isFactor);
  return Object.entries(given).flatMap(([name, contrasts]: [string, unknown]) => {
    const factor = factors.find((candidate) => candidate.name === name);
    if (!factor) {
      const advice = variables.some((variable) => variable.name === name)
        ? "it is a covariate unless factors names it"
        : suggest(
            name,
            factors.map((known) => known.name),
          );
      const problem = `contrasts names ${show(name)}, which is not a factor of the formula; ${advice}`;
      throw new TensorFdaError("INVALID_OPTION", caller, problem);
    }
    if (isList(contrasts)) return customContrasts(caller, factor, contrasts);
    const kind = readOptions(caller, { contrasts }, ["contrasts"]).choice("contrasts", NAMES);
    return kind ? factor.levels.slice(1).map((_, j) => namedContrast(factor, kind, j + 1)) : [];
  });
}

/** `j` runs from 1 to the last level. */
function namedContrast(factor: Factor, kind: (typeof NAMES)[number], j: number): Contrast {
  const text = (level: number): string => levelText(factor.levels[level]);
  const coefficients = new Float64Array(factor.levels.length);
  const tested = kind === "sum" ? j - 1 : j;
  const first = kind === "sum" ? coefficients.length - 1 : 0;
  const count = kind === "helmert" ? j : 1;
  coefficients.fill(-1 / count, first, first + count)[tested] = 1;
  const others = count === 1 ? text(first) : `mean(${text(0)}, ${count > 2 ? "…, " : ""}${text(j - 1)})`;
  return { label: `${factor.name}: ${text(tested)} - ${others}`, factor, coefficients, total: 0 };
}

function customContrasts(caller: string, factor: Factor, matrix: ArrayLike<unknown>): Contrast[] {
  const refuse = (problem: string): TensorFdaError =>
    new TensorFdaError("INVALID_OPTION", caller, `the contrasts of ${show(factor.name)} ${problem}`);
  const { levels } = factor;
  if (matrix.length !== levels.length) {
    throw refuse(
      `have ${matrix.length} rows, but need one for each of its ${levels.length} sorted levels, ${show(levels)}`,
    );
  }
  const rows = Array.from(matrix, (row) => (isList(row) ? Array.from(row) : [row]));
  rows.forEach((row, i) => {
    if (row.length === 0) throw refuse(`have no value in row ${i}`);
    if (row.length !== rows[0].length)
      throw refuse(`have ${row.length} values in row ${i}, but ${rows[0].length} in row 0`);
    const j = row.findIndex((value) => !Number.isFinite(value));
    if (j >= 0) throw refuse(`have ${show(row[j])} in row ${i}, column ${j}; they must be finite numbers`);
  });
  return rows[0].map((_, j) => {
    const column = Float64Array.from(rows, (row) => row[j] as number);
    const largest = largestMagnitude(column);
    if (largest === 0) throw refuse(`are all 0 in column ${j}, which tests nothing`);
    const coefficients = column.map((value) => value / largest);
    const total = coefficients.reduce((sum, value) => sum + value);
    return {
      label: `${factor.name}: contrast ${j + 1}`,
      factor,
      coefficients,
      total: Math.abs(total) < SUM_TOLERANCE ? 0 : total,
    };
  });
}
