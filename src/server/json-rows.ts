import { isList, show, suggest } from "../core/options.js";
import { curves } from "../curves/create.js";
import type { Curves } from "../curves/curves.js";
import type { ModelDescription } from "../pipeline/scoring.js";
import { scalarColumn } from "../table/column.js";
import { curvesFromCells } from "../table/curve-cells.js";
import { parseDate } from "../table/parse-date.js";
import { isRecord, type Stored } from "../table/stored.js";
import { Table } from "../table/table.js";
import { badRequest } from "./refusal.js";

/** A column that the model needs, under the name that requests give it. */
export type Input = ModelDescription["columns"][number] & { name: string };

export interface JsonRows {
  curves?: unknown;
  rows?: unknown;
  grid?: unknown;
}

/** The model's columns from the `curves` or the `rows` of a request. */
export function readJsonRows(inputs: readonly Input[], body: JsonRows, expectRows: (count: number) => void): Table {
  const field = body.curves === undefined ? "rows" : "curves";
  const list = body[field];
  if (body.curves !== undefined && body.rows !== undefined) throw badRequest('give "curves" or "rows", not both');
  if (!Array.isArray(list) || list.length === 0) {
    const examples = '{ "curves": [[1, 2, 3]] } or { "rows": [{ "x": [1, 2, 3] }] }';
    throw badRequest(`${field} must be an array with at least one entry, got ${show(list)}; send ${examples}`);
  }
  if (field === "curves" && (inputs.length > 1 || inputs[0].type !== "curves")) {
    throw badRequest(
      `the model needs the columns ${inputs.map(({ name }) => show(name)).join(", ")}; send them as "rows"`,
    );
  }
  expectRows(list.length);
  return new Table(
    inputs.map((input) => [
      input.name,
      readColumn(input, field === "curves" ? list : cellsOf(list, input.name), body.grid),
    ]),
  );
}

function cellsOf(rows: unknown[], name: string): unknown[] {
  return rows.map((row, i) => {
    if (!isRecord(row)) throw badRequest(`rows[${i}] must be an object with a field for each column, got ${show(row)}`);
    if (Object.hasOwn(row, name)) return row[name];
    throw badRequest(`rows[${i}] has no field ${show(name)}; ${suggest(name, Object.keys(row))}`, "UNKNOWN_COLUMN");
  });
}

function readColumn(input: Input, cells: unknown[], grid: unknown): Stored {
  if (input.type === "curves") return readCurves(input, cells, grid ?? input.grid);
  return scalarColumn("predict", input.name, input.type === "date" ? cells.map(toDate) : cells);
}

function readCurves({ name, gridType }: Input, cells: unknown[], grid: unknown): Curves {
  const pointsOf = (points: unknown): unknown =>
    gridType === "date" && Array.isArray(points) ? points.map(toDate) : points;
  if (!isList(grid)) throw badRequest(`grid must be an array of points, got ${show(grid)}`, "INVALID_GRID");
  cells.forEach((cell, row) => {
    const place = `the curve ${show(name)} in row ${row}`;
    if (isRecord(cell) && "grid" in cell && "values" in cell) return;
    if (!Array.isArray(cell)) {
      throw badRequest(
        `${place} must be an array of values or { "grid", "values" }, got ${show(cell)}; one curve is written [[1, 2, 3]]`,
      );
    }
    if (cell.length === grid.length) return;
    const advice = 'mark gaps with null, or send the curve\'s own "grid"';
    throw badRequest(
      `${place} has ${cell.length} values, but the grid has ${grid.length} points; ${advice}`,
      "SHAPE_MISMATCH",
    );
  });
  const shared = pointsOf(grid) as number[];
  if (cells.every(isList)) return curves(cells as number[][], { grid: shared });
  const own = cells.map((cell) =>
    isRecord(cell) ? { grid: pointsOf(cell.grid), values: cell.values } : { grid: shared, values: cell },
  );
  return curvesFromCells("predict", name, own);
}

/** JSON has no dates: they come as ISO text or as milliseconds since 1970. */
function toDate(value: unknown): unknown {
  if (typeof value !== "string" && typeof value !== "number") return value;
  const date = new Date(typeof value === "number" ? value : /^\d{4}-/.test(value) ? parseDate(value, "dmy") : NaN);
  if (!Number.isNaN(date.getTime())) return date;
  throw badRequest(`${show(value)} is not a date; write it as "2024-01-31" or "2024-01-31T12:00:00Z"`);
}
