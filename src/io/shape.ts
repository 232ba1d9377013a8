import { show } from "../core/options.js";
import { Curves, type Id } from "../curves/curves.js";
import { selectColumns } from "../table/keep.js";
import { labelAt } from "../table/long-rows.js";
import { noteLookalikes } from "../table/lookalikes.js";
import { nestTable } from "../table/nest.js";
import type { Stored } from "../table/stored.js";
import type { Table } from "../table/table.js";
import type { ReadOptionReader } from "./options.js";
import { orient } from "./orientation.js";
import type { Reading } from "./reading.js";
import { FileTable } from "./report.js";
import { applyOptions } from "./typed-columns.js";

/** These say themselves what a curve is. */
const FIXED_BY_ROW = ["ts", "arff", "jcamp", "arrow", "parquet"];

/** Gives a table as a format's reader made it the shape that the options ask for. `firstRow` counts within the file. */
export async function shapeTable(
  reading: Reading,
  read: ReadOptionReader,
  raw: Table,
  firstRow: number,
): Promise<FileTable> {
  const { settings, report, job, caller, placeOf } = reading;
  const isSheet = report.format === "csv" || report.format === "xlsx";
  let data = isSheet ? raw : await applyOptions(reading, raw);
  for (const name of settings.text) data.find(caller, name);
  data = selected(reading, data);
  if (isSheet) noteSerialDates(reading, data);
  if (settings.by === "column" && data.curveNames.length > 0 && FIXED_BY_ROW.includes(report.format)) {
    reading.note("The file holds its curves as lists, one a row, so they were not read by column.");
  }
  if (firstRow === 0) data = orient(reading, data);
  if (settings.arg !== undefined) {
    data = await nestTable(job, data, read, {
      placeOf,
      timeZone: reading.timeZones.get(data.findScalars(caller, settings.arg).values),
      isFile: true,
    });
  }
  for (const [name, column] of data.stored) if (!(column instanceof Curves)) noteLookalikes(job, name, column);
  const layout = settings.arg !== undefined ? "long" : data.curveNames.length > 0 ? "wide" : "table";
  const curves = data.curveNames.map((name) => ({
    name,
    points: data.curves(name).points.length,
    columns: reading.sources.get(name) ?? [name],
  }));
  const columns = layout === "long" ? data.stored : labelled(reading, data, firstRow);
  return new FileTable(columns, { ...report, notes: [...job.notes], layout, curves });
}

/** Applies `keep` and `drop`, which may name the file's columns or the curves that were gathered from them. */
function selected({ caller, settings, sources, leftOut, labels }: Reading, data: Table): Table {
  const { keep, drop, ids, arg, values, text, by } = settings;
  if (!keep && !drop) return data;
  const gathered = new Set([...[...sources.values()].flat(), ...leftOut.keys()]);
  const present = (names: string[]): string[] => names.filter((name) => data.stored.has(name) || !gathered.has(name));
  const grid = by === "column" && !drop?.includes(data.names[0]) ? data.names.slice(0, 1) : [];
  const needed = [...ids, ...(arg ? [arg] : []), ...values, ...text, ...labels, ...grid, ...sources.keys()];
  const unwanted = drop && [...present(drop), ...[...leftOut.values()].flat()];
  return selectColumns(caller, data, { keep: keep && present(keep), drop: unwanted }, needed);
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
