import { TensorFdaError } from "../../kernels/runtime/error.js";
import { isList, show } from "../core/options.js";
import { Result } from "../core/result.js";
import { Curves } from "../curves/curves.js";
import { cellAt, isMissing, type ScalarColumn, scalarColumn } from "./column.js";
import { curveCell, curvesFromCells, isCurveCell } from "./curve-cells.js";
import type { Row } from "./types.js";

/** A column as a table keeps it. */
export type Stored = ScalarColumn | Curves;

export function lengthOf(column: Stored): number {
  return column instanceof Curves ? column.length : column.values.length;
}

/** A column from one cell a row. */
export function storeCells(caller: string, name: string, cells: ArrayLike<unknown>): Stored {
  const holdsCurves = Array.isArray(cells) && isCurveCell(cells.find((cell) => !isMissing(cell)));
  return holdsCurves ? curvesFromCells(caller, name, Array.from(cells)) : scalarColumn(caller, name, cells);
}

/** Checks and copies a user's columns. `compute` turns a function of the row into cells, where those are allowed. */
export function readColumns(
  caller: string,
  columns: unknown,
  length?: number,
  compute?: (make: (row: unknown, index: number) => unknown) => unknown[],
): Map<string, Stored> {
  if (!isRecord(columns)) {
    const problem = `columns must be an object such as { group: ["a", "b"], x: curves }, got ${show(columns)}`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  const checked = Object.entries(columns).map(([name, given]) => {
    const column = typeof given === "function" && compute ? compute(given as () => unknown) : given;
    if (column instanceof Curves) column.assertLive(caller, `column ${show(name)}`);
    else if (!isList(column)) {
      const problem = `column ${show(name)} must be an array or curves, got ${show(column)}`;
      throw new TensorFdaError("INVALID_INPUT", caller, problem);
    }
    length ??= column.length;
    if (column.length !== length) {
      const problem = `column ${show(name)} has ${column.length} rows, but the table has ${length}`;
      throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
    }
    return { name, column, cells: column instanceof Curves ? undefined : storeCells(caller, name, column) };
  });
  // Curves are shared only once nothing can fail, so that an error leaves no hold on them.
  return new Map(checked.map(({ name, column, cells }) => [name, cells ?? (column as Curves).share()]));
}

/** A plain object or an instance of a user's class, as opposed to a collection, a date, a result or a promise. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]" && !(value instanceof Result);
}

/** A row for a callback. Its curves are cut out on demand, as most callbacks never look at them. */
export function lazyRow(columns: readonly (readonly [string, Stored])[], index: number): Row {
  const row: Row = {};
  for (const [name, column] of columns) {
    if (column instanceof Curves) {
      Object.defineProperty(row, name, { enumerable: true, get: () => curveCell(column, index) });
    } else if (name === "__proto__") {
      Object.defineProperty(row, name, { enumerable: true, value: cellAt(column, index) });
    } else row[name] = cellAt(column, index);
  }
  return row;
}

export function jsonRows(columns: readonly (readonly [string, Stored])[], length: number): Record<string, unknown>[] {
  const readers = columns.map(([name, column]) => {
    if (!(column instanceof Curves)) return (row: number) => [name, cellAt(column, row)];
    const exact = column.exactValues;
    if (!exact) {
      const problem = `the curves of ${show(name)} are computed and must be read first; use await spread(table)`;
      throw new TensorFdaError("INVALID_INPUT", "toJSON", problem);
    }
    const grid = column.gridType === "date" ? column.grid.map((time) => new Date(time)) : column.grid;
    return (row: number) => [
      name,
      { grid, values: Array.from(exact.subarray(row * grid.length, (row + 1) * grid.length)) },
    ];
  });
  return Array.from(
    { length },
    (_, row) => Object.fromEntries(readers.map((read) => read(row))) as Record<string, unknown>,
  );
}

export function wrongType(caller: string, name: string, column: Stored, expected: string): TensorFdaError {
  let held = column instanceof Curves ? "curves" : `${column.type}s`;
  if (!(column instanceof Curves) && column.type === "string") {
    const row = column.values.findIndex((cell) => cell !== null && Number.isNaN(Number(cell)));
    held = row < 0 ? "text" : `text (${show(column.values[row])} in row ${row})`;
  }
  return new TensorFdaError("INVALID_INPUT", caller, `column ${show(name)} must hold ${expected}, but holds ${held}`);
}
