import { inBlocks, type KernelContext } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import type { Curves, Id } from "../curves/curves.js";
import type { Observations } from "../curves/gather-points.js";
import { cellAt, isMissing, type ScalarColumn } from "./column.js";
import { Grouper, type Grouping } from "./groups.js";
import { formatDate } from "./parse-date.js";
import type { Table } from "./table.js";

/** The rows of a long table, sorted into curves. */
export interface LongRows extends Grouping {
  ids: Id[];
  gridType: Observations["gridType"];
  nameCurve(curve: number): string;
  /** How a message names a row. */
  placeOf(row: number): string;
  /** One value column as observations. */
  observe(values: Float64Array): Observations;
}

/** The columns of the long table that curves were nested from. */
export interface LongShape {
  names: readonly string[];
  idNames: readonly string[];
  arg: string;
}

/** Keyed by the grid, which subsets and results on the same grid share, so that `unnest` can undo `nest`. */
const shapes = new WeakMap<Float64Array, LongShape>();

export const rememberShape = (x: Curves, shape: LongShape): void => void shapes.set(x.points, shape);
export const shapeOf = (x: Curves): LongShape | undefined => shapes.get(x.points);

/** The most keys that a `Map` takes. */
const MOST_IDS = 2 ** 24;

/** A row's label: its cell, or its cells joined by `_`. */
export function labelAt(keys: readonly ScalarColumn[], row: number): Id {
  const parts = keys.map((column) => {
    const cell = cellAt(column, row);
    return cell instanceof Date ? formatDate(cell.getTime()) : Number.isFinite(cell) ? (cell as number) : String(cell);
  });
  return parts.length === 1 ? parts[0] : parts.join("_");
}

export async function readLongRows(
  context: KernelContext,
  data: Table,
  idNames: readonly string[],
  arg: string,
  placeOf: (row: number) => string,
): Promise<LongRows> {
  const { caller } = context;
  if (data.length === 0) throw new TensorFdaError("INVALID_INPUT", caller, "the table has no rows to nest");
  const keys = idNames.map((name) => data.findScalars(caller, name));
  const column = data.findScalars(caller, arg);
  const points = column.type === "date" ? column.values : data.findNumbers(caller, arg);
  const grouper = new Grouper(keys, data.length);
  let complete = true;
  await inBlocks(context, data.length, 16 * keys.length, (from, to) => {
    if (grouper.firstRows.length + to - from > MOST_IDS) {
      throw new TensorFdaError("TOO_LARGE", caller, `there are over ${MOST_IDS} ids; nest the table in parts`);
    }
    grouper.visit(from, to);
    for (let row = from; row < to; row++) complete &&= Number.isFinite(points[row]);
  });
  const { groupOf, firstRows } = grouper;
  keys.forEach((key, k) => {
    const row = firstRows.find((first) => isMissing(key.values[first]));
    if (row === undefined) return;
    const problem = `the id column ${show(idNames[k])} is missing in ${placeOf(row)}; fill it in, or remove the row`;
    throw new TensorFdaError("MISSING_VALUES", caller, problem);
  });
  const ids = firstRows.map((row) => (keys.length > 0 ? labelAt(keys, row) : 0));
  const gridType = column.type === "date" ? "date" : "number";
  const nameCurve = (curve: number): string =>
    keys.length > 0 ? `${idNames.map(show).join(", ")} ${show(ids[curve])}` : "the one curve of a table without an id";
  const observe = (values: Float64Array): Observations => {
    const all = { count: ids.length, curve: groupOf, points, values, gridType, nameCurve, nameEntry: placeOf } as const;
    return complete ? all : withoutEmptyRows(caller, arg, all);
  };
  return { groupOf, firstRows, ids, gridType, nameCurve, placeOf, observe };
}

/** A row with neither argument nor value says only that its curve exists. */
function withoutEmptyRows(caller: string, arg: string, all: Observations): Observations {
  const rows: number[] = [];
  all.points.forEach((point, row) => {
    if (Number.isFinite(point)) rows.push(row);
    else if (!Number.isNaN(all.values[row])) {
      const problem = `the argument ${show(arg)} is ${Number.isNaN(point) ? "missing" : point} in ${all.nameEntry(row)}`;
      throw new TensorFdaError("INVALID_GRID", caller, `${problem}, which has a value; fill it in, or remove the row`);
    }
  });
  return {
    ...all,
    curve: Int32Array.from(rows, (row) => all.curve[row]),
    points: Float64Array.from(rows, (row) => all.points[row]),
    values: Float64Array.from(rows, (row) => all.values[row]),
    nameEntry: (k) => all.nameEntry(rows[k]),
  };
}

/** The first place where a column differs within an id, in words. */
export async function findVariation(
  context: KernelContext,
  column: ScalarColumn,
  { groupOf, firstRows, nameCurve, placeOf }: LongRows,
): Promise<string | undefined> {
  const { values } = column;
  let found = -1;
  await inBlocks(context, values.length, 4, (from, to) => {
    for (let row = from; row < to && found < 0; row++) {
      const first = values[firstRows[groupOf[row]]];
      if (values[row] !== first && !Object.is(values[row], first)) found = row;
    }
  });
  if (found < 0) return undefined;
  const cell = (row: number): string => `${show(cellAt(column, row))} in ${placeOf(row)}`;
  return `${nameCurve(groupOf[found])}: it is ${cell(firstRows[groupOf[found]])} and ${cell(found)}`;
}
