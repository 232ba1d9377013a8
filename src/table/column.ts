import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { formatDate } from "./parse-date.js";

/** One cell of a column that does not hold curves. A missing cell is NaN among numbers and `null` elsewhere. */
export type Scalar = number | string | boolean | Date | null;

/** What the cells of a column that does not hold curves are. */
export type ScalarType = "number" | "string" | "boolean" | "date";

/** Numbers, booleans (0, 1) and dates (milliseconds) lie outside the JavaScript heap, with NaN where missing. */
interface NumericColumn {
  readonly type: "number" | "boolean" | "date";
  readonly values: Float64Array;
}

export interface TextColumn {
  readonly type: "string";
  readonly values: readonly (string | null)[];
  /** The order of the values, if they have one: distinct, and with every cell among them. */
  readonly levels?: readonly string[];
}

/** Never written to once made, so tables share them. */
export type ScalarColumn = NumericColumn | TextColumn;

export function cellAt(column: ScalarColumn, row: number): Scalar {
  if (column.type === "string" || column.type === "number") return column.values[row];
  const value = column.values[row];
  if (Number.isNaN(value)) return null;
  return column.type === "date" ? new Date(value) : value === 1;
}

/** Lets a column that is passed on as a plain array keep its levels. */
const levelsOfCells = new WeakMap<object, readonly string[]>();

export function cellsOf(column: ScalarColumn): readonly Scalar[] {
  const cells = Object.freeze(Array.from({ length: column.values.length }, (_, row) => cellAt(column, row)));
  if (column.type === "string" && column.levels) levelsOfCells.set(cells, column.levels);
  return cells;
}

/** Lets cells that are gathered from `source` keep its levels. */
export function inheritLevels(cells: readonly unknown[], source: unknown): void {
  declareLevels(cells, levelsOf(source));
}

export function declareLevels(cells: readonly unknown[], levels: readonly string[] | undefined): void {
  if (levels) levelsOfCells.set(cells, levels);
}

/** The ordered levels of an array of cells, if it is a table's column that has them. */
export function levelsOf(cells: unknown): readonly string[] | undefined {
  return levelsOfCells.get(cells as object);
}

export function isMissing(value: unknown): boolean {
  return value === null || value === undefined || Number.isNaN(value);
}

/** A cell as text, with a date as files write it. */
export function textOf(cell: unknown): string | null {
  return isMissing(cell) ? null : cell instanceof Date ? formatDate(cell.getTime()) : String(cell);
}

export function takeCells(column: ScalarColumn, rows: Int32Array): ScalarColumn {
  if (column.type === "string") return { ...column, values: Array.from(rows, (row) => column.values[row]) };
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column.values[rows[i]];
  return { type: column.type, values };
}

function typeOf(cell: unknown): ScalarType | undefined {
  if (cell instanceof Date) return "date";
  const type = typeof cell;
  return type === "number" || type === "string" || type === "boolean" ? type : undefined;
}

/** A copy of a user's cells, which must be of one type. */
export function scalarColumn(caller: string, name: string, cells: ArrayLike<unknown>): ScalarColumn {
  let type: ScalarType | undefined;
  let first = 0;
  for (let row = 0; row < cells.length; row++) {
    if (isMissing(cells[row])) continue;
    const own = typeOf(cells[row]);
    if (own && own === type) continue;
    if (!own || type) {
      const advice = own
        ? `row ${first} holds ${show(cells[first])}; give all its cells one type`
        : "cells must be numbers, strings, booleans, dates, curves or null";
      const problem = `column ${show(name)} holds ${show(cells[row])} in row ${row}, but ${advice}`;
      throw new TensorFdaError("INVALID_INPUT", caller, problem);
    }
    [type, first] = [own, row];
  }
  const levels = levelsOf(cells);
  if (type === "string" || levels) {
    return { type: "string", values: Array.from(cells, (cell) => (typeof cell === "string" ? cell : null)), levels };
  }
  return { type: type ?? "number", values: Float64Array.from(cells, (cell) => Number(cell ?? NaN)) };
}

/** `base`, or else `base_curve`, `base_curve_curve`, …: a number as the suffix would read as a grid point. */
export function freeName(base: string, taken: (name: string) => boolean, suffix = "_curve"): string {
  let name = base;
  while (taken(name)) name += suffix;
  return name;
}
