import { show } from "../core/options.js";
import { Curves, type Id } from "../curves/curves.js";
import { cellsOf } from "../table/column.js";
import { labelAt } from "../table/long-rows.js";
import { nestTable } from "../table/nest.js";
import { newCurves } from "../table/new-curves.js";
import type { Stored } from "../table/stored.js";
import { Table } from "../table/table.js";
import type { ReadOptionReader } from "./options.js";
import type { Reading } from "./reading.js";
import { FileTable } from "./report.js";
import { applyOptions } from "./typed-columns.js";

/** Gives a table as a format's reader made it the shape that the options ask for. `firstRow` counts within the file. */
export async function shapeTable(
  reading: Reading,
  read: ReadOptionReader,
  raw: Table,
  firstRow: number,
): Promise<FileTable> {
  const { settings, report, job, caller } = reading;
  const isSheet = report.format === "csv" || report.format === "xlsx";
  let data = isSheet ? raw : await applyOptions(reading, raw);
  for (const name of settings.text) data.find(caller, name);
  if (isSheet) noteSerialDates(reading, data);
  if (settings.by === "column" && data.curveNames.length === 0) data = columnsAsCurves(reading, data);
  if (settings.arg !== undefined) data = await nestTable(job, data, read, reading.placeOf);
  const layout = settings.arg !== undefined ? "long" : data.curveNames.length > 0 ? "wide" : "table";
  const curves = data.curveNames.map((name) => ({
    name,
    points: data.curves(name).points.length,
    columns: reading.sources.get(name) ?? [name],
  }));
  const columns = layout === "long" ? data.stored : labelled(reading, data, firstRow);
  return new FileTable(columns, { ...report, notes: [...report.notes], layout, curves });
}

/** Days as a spreadsheet counts them: 1970 to 2100 for a column that may well hold dates, 2010 to 2040 for any other. */
const SERIAL_DATES = { likely: [25569, 73051], other: [40179, 51136] };

function noteSerialDates(reading: Reading, data: Table): void {
  for (const [name, column] of data.stored) {
    if (column instanceof Curves || column.type !== "number" || data.length === 0) continue;
    const [first, end] =
      SERIAL_DATES[name === reading.settings.arg || /date|datum|day|time/i.test(name) ? "likely" : "other"];
    if (column.values.some((value) => !(value >= first && value < end))) continue;
    reading.note(`Column ${show(name)} was read as numbers; if they are a spreadsheet's dates, format them as dates.`);
  }
}

/** The first column is the grid, in any order, and each of the others a curve that its name labels. */
function columnsAsCurves(reading: Reading, data: Table): Table {
  const { caller } = reading;
  const [first, ...ids] = data.names;
  if (ids.length === 0 || data.length === 0)
    throw reading.invalid("curves by column need a grid column, another, and rows");
  const sorted = data.sort(first);
  const grid = sorted.findScalars(caller, first);
  const points = grid.type === "date" ? grid.values : sorted.findNumbers(caller, first);
  const bad = points.findIndex((point, j) => !Number.isFinite(point) || point === points[j - 1]);
  if (bad >= 0) {
    const fault = Number.isFinite(points[bad]) ? `has ${show(cellsOf(grid)[bad])} twice` : "has a cell without a point";
    throw reading.invalid(`the grid, which is column ${show(first)}, ${fault}; remove that row`);
  }
  const matrix = new Float64Array(ids.length * points.length);
  ids.forEach((name, i) => matrix.set(sorted.findNumbers(caller, name), i * points.length));
  const x = newCurves(caller, matrix, { points, ids, gridType: grid.type === "date" ? "date" : "number" });
  reading.sources.set("x", ids);
  return new Table(new Map<string, Stored>().set("id", { type: "string", values: ids }).set("x", x));
}

/** Curves are labelled by the id columns, else by the file's own labels, else by their row in the file. */
function labelled({ settings, caller, rowNames }: Reading, data: Table, firstRow: number): [string, Stored][] {
  const names = settings.ids.length > 0 ? settings.ids : rowNames && data.stored.has(rowNames) ? [rowNames] : [];
  const keys = names.map((name) => data.findScalars(caller, name));
  const idOf = (_: unknown, row: number): Id => (keys.length > 0 ? labelAt(keys, row) : firstRow + row);
  return [...data.stored].map(([name, column]) => {
    if (!(column instanceof Curves) || (keys.length === 0 && (firstRow === 0 || column.layout.ids)))
      return [name, column];
    return [name, column.share(Array.from({ length: data.length }, idOf))];
  });
}
