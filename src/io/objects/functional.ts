import { show } from "../../core/options.js";
import { type FdBasis, fromFd } from "../../methods/bases/from-fd.js";
import { curves } from "../../curves/create.js";
import type { Curves, InterpolationName } from "../../curves/curves.js";
import { type CurvePoints, fromPoints } from "../../curves/from-points.js";
import { columnMajorSteps, copyMatrix } from "../arrays.js";
import type { Reading } from "../reading.js";
import {
  axisNames,
  fieldOf,
  inherits,
  itemsOf,
  labelsOf,
  numbersOf,
  type RValue,
  shapeOf,
  stringsOf,
} from "./values.js";

const RULES = new Map<string, InterpolationName>([
  ["tf_approx_linear", "linear"],
  ["tf_approx_spline", "spline"],
  ["tf_approx_fill_extend", "fillExtend"],
  ["tf_approx_locf", "locf"],
  ["tf_approx_nocb", "nocb"],
]);

export function isFunctional(value: RValue): boolean {
  return inherits(value, "fdata", "tfd", "fd");
}

/** An `fdata`, `tfd` or `fd` object as curve columns: one, or for an `fd` one a variable. */
export async function functionalColumns(reading: Reading, name: string, value: RValue): Promise<[string, Curves][]> {
  if (inherits(value, "fd")) return fdColumns(reading, name, value);
  return [[name, inherits(value, "tfd") ? tfdCurves(reading, name, value) : fdataCurves(value)]];
}

/** The domain that an object states, widened where rounding leaves a point just outside. */
function domainOf(stated: RValue | undefined, grids: readonly ArrayLike<number>[]): [number, number] {
  let [left, right] = [Infinity, -Infinity];
  for (const points of [numbersOf(stated) ?? [], ...new Set(grids)]) {
    for (let j = 0; j < points.length; j++) [left, right] = [Math.min(left, points[j]), Math.max(right, points[j])];
  }
  return [left, right];
}

/** Labels that only count the rows say nothing. */
export function informative(labels?: string[]): string[] | undefined {
  return labels?.every((label, row) => label === String(row + 1)) ? undefined : labels;
}

function fdataCurves(value: RValue): Curves {
  const data = fieldOf(value, "data");
  const [values, grid, shape] = [numbersOf(data), numbersOf(fieldOf(value, "argvals")), data && shapeOf(data)];
  if (!data || !values || shape?.length !== 2 || grid?.length !== shape[1]) {
    throw new Error("an fdata object lacks a matrix with one column for each of its argvals");
  }
  const [rows, columns] = shape;
  const step = grid[0] > grid[columns - 1] ? -1 : 1;
  const start = step < 0 ? rows * (columns - 1) : 0;
  const matrix = copyMatrix((at) => values[at], { rows, columns, rowStep: 1, columnStep: step * rows, start });
  const [ids, domain] = [informative(axisNames(data, 0, rows)), domainOf(fieldOf(value, "rangeval"), [grid])];
  return curves(matrix, { grid: step < 0 ? grid.toReversed() : grid, ids, domain });
}

function tfdCurves(reading: Reading, name: string, value: RValue): Curves {
  const arg = value.attributes.get("arg");
  const common = numbersOf(itemsOf(arg)[0] ?? arg);
  const list = itemsOf(value).map((item): CurvePoints => {
    const grid = numbersOf(fieldOf(item, "arg")) ?? common;
    const values = numbersOf(fieldOf(item, "value") ?? fieldOf(item, "data") ?? item);
    // A missing curve is NULL, or a lone NA.
    const isMissing = !values || (values.length <= 1 && values.every(Number.isNaN));
    return isMissing || !grid ? { grid: [], values: [] } : { grid, values };
  });
  const evaluator = stringsOf(value.attributes.get("evaluator_name"))?.[0] ?? "tf_approx_linear";
  if (!RULES.has(evaluator)) reading.note(`${show(name)} is read linearly between points, not by ${show(evaluator)}.`);
  return fromPoints(list, {
    ids: informative(labelsOf(value.attributes.get("names"), list.length)),
    domain: domainOf(
      value.attributes.get("domain"),
      list.map(({ grid }) => grid as ArrayLike<number>),
    ),
    interpolation: RULES.get(evaluator),
  });
}

async function fdColumns(reading: Reading, name: string, value: RValue): Promise<[string, Curves][]> {
  const [coefs, given] = [fieldOf(value, "coefs"), fieldOf(value, "basis")];
  const values = numbersOf(coefs);
  if (!coefs || !values || values.length === 0) throw new Error("an fd object lacks its coefficients");
  const shape = shapeOf(coefs) ?? [values.length];
  const [functions, count = 1, variables = 1] = shape;
  reading.assertShape(count, Math.max(101, 4 * functions) * variables);
  if ((numbersOf(fieldOf(given, "dropind"))?.length ?? 0) > 0) {
    throw reading.invalid(`the basis of ${show(name)} drops functions; save the values of eval.fd instead`);
  }
  const basis = {
    type: stringsOf(fieldOf(given, "type"))?.[0],
    rangeval: numbersOf(fieldOf(given, "rangeval")),
    nbasis: numbersOf(fieldOf(given, "nbasis"))?.[0],
    params: numbersOf(fieldOf(given, "params")),
  } as FdBasis;
  const ids = informative(axisNames(coefs, 1, count) ?? labelsOf(itemsOf(fieldOf(value, "fdnames"))[1], count));
  const [, columnStep = 0, variableStep = 0] = columnMajorSteps(shape);
  const columns: [string, Curves][] = [];
  for (let k = 0; k < variables; k++) {
    const rows = Array.from({ length: functions }, (_, b) =>
      copyMatrix((at) => values[at], { rows: 1, columns: count, rowStep: 0, columnStep, start: k * variableStep + b }),
    );
    const own = variables > 1 ? `${name}.${axisNames(coefs, 2, variables)?.[k] ?? k + 1}` : name;
    columns.push([own, await fromFd({ coefs: rows, basis }, { ids, signal: reading.job.nested().signal })]);
  }
  return columns;
}
