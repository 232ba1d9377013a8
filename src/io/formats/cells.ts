import { isList, show } from "../../core/options.js";
import { freeName, isMissing, type ScalarColumn, scalarColumn, textOf } from "../../table/column.js";
import { cellsByName } from "../../table/create.js";
import { isCurveCell } from "../../table/curve-cells.js";
import { parseDate } from "../../table/parse-date.js";
import { isRecord, storeCells, type Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { NameGiver } from "../names.js";
import { LIMITS, type Reading } from "../reading.js";
import { curvesOfSeries } from "../series.js";
import { parseNumber } from "../sheet/numbers.js";
import { missingTest } from "../sheet/tokens.js";

/** A column as JSON, Arrow or Parquet gives it: any value in each cell. */
export type RawColumn = readonly [name: string, cells: ArrayLike<unknown>, levels?: readonly string[]];

const ISO_DATE = /^\d{4}-\d\d-\d\d(?:$|[T ]\d)/;

/** Lists of numbers become curves, and objects one column a field, named as `outer.inner`. */
export async function tableFromCells(reading: Reading, raw: Iterable<RawColumn>): Promise<Table> {
  const giver = new NameGiver(reading);
  const columns: [string, Stored][] = [];
  const pending = [...raw].map(([name, cells, levels]) => ({ name, cells, levels, depth: 0 })).reverse();
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { name, cells, levels, depth } = next;
    reading.assertShape(cells.length, columns.length + pending.length + 1);
    if (depth > LIMITS.depth) throw reading.tooLarge(`objects are nested over ${LIMITS.depth} deep in ${show(name)}`);
    const first = Array.isArray(cells) ? (cells as unknown[]).find((cell) => !isEmpty(cell)) : undefined;
    if (isRecord(first) && !isCurveCell(first)) {
      const fields = cellsByName(
        reading.caller,
        Array.from(cells, (cell) => cell ?? {}),
      );
      for (const [field, inner] of [...fields].reverse())
        pending.push({ name: `${name}.${field}`, cells: inner, levels: undefined, depth: depth + 1 });
      continue;
    }
    const column = isCurveCell(first)
      ? curveColumn(reading, name, cells as unknown[], first)
      : plainColumn(reading, name, cells);
    if (column)
      columns.push([giver.give(name), levels ? { type: "string", values: Array.from(cells, textOf), levels } : column]);
    else reading.note(`Column ${show(name)} holds neither single values nor lists of numbers, and was left out.`);
    await reading.job.checkpoint();
  }
  return new Table(withRowNames(reading, columns));
}

function isEmpty(cell: unknown): boolean {
  return isMissing(cell) || (Array.isArray(cell) && cell.length === 0);
}

/** pandas stores an index that has no name under this one. */
function withRowNames(reading: Reading, columns: [string, Stored][]): [string, Stored][] {
  const index = columns.find(([name]) => name === "__index_level_0__");
  if (index) reading.rowNames = index[0] = freeName("id", (name) => columns.some(([own]) => own === name), "_row");
  return columns;
}

function curveColumn(reading: Reading, name: string, cells: unknown[], first: unknown): Stored | undefined {
  const values = (isRecord(first) ? first.values : first) as ArrayLike<unknown> | null;
  const example = Array.from(values ?? []).find((value) => !isMissing(value));
  if (first instanceof Uint8Array && reading.report.format === "parquet") return undefined;
  if (example !== undefined && typeof toNumber(example) !== "number") return undefined;
  const numbers = (list: unknown): unknown =>
    Array.isArray(list) || list instanceof BigInt64Array || list instanceof BigUint64Array
      ? Array.from<unknown, unknown>(list, toNumber)
      : list;
  const points = (list: unknown): unknown =>
    Array.isArray(list) ? list.map((point) => toDate(point) ?? toNumber(point)) : numbers(list);
  const tidy = (cell: unknown): unknown =>
    isRecord(cell) ? { grid: points(cell.grid), values: numbers(cell.values) } : numbers(cell);
  const lists = cells.map((cell) => (isEmpty(cell) ? null : tidy(cell)));
  if (lists.every((list) => list === null || isList(list))) return curvesOfSeries(reading, name, lists);
  return storeCells(reading.caller, name, lists);
}

const USUAL_MISSING = missingTest();

/** What can be read as a number, as one; anything else as it is. */
function toNumber(cell: unknown): unknown {
  if (typeof cell === "bigint") return Number(cell);
  if (typeof cell !== "string") return cell;
  const value = parseNumber(cell.trim(), ".");
  return Number.isNaN(value) && !USUAL_MISSING.value(cell.trim()) ? cell : value;
}

function toDate(cell: unknown): Date | undefined {
  const time = typeof cell === "string" && ISO_DATE.test(cell) ? parseDate(cell, "dmy") : NaN;
  return Number.isNaN(time) ? undefined : new Date(time);
}

function plainColumn(reading: Reading, name: string, given: ArrayLike<unknown>): ScalarColumn | undefined {
  if (given instanceof Float64Array || given instanceof Float32Array)
    return { type: "number", values: new Float64Array(given) };
  let cells = Array.from(given, (cell) => (isEmpty(cell) ? null : cell));
  const present = cells.filter((cell) => cell !== null);
  const kinds = new Set<string>();
  for (const cell of present) kinds.add(cell instanceof Date ? "date" : typeof cell);
  if (kinds.has("object")) return undefined;
  // Digits that a number would lose mark a label, such as a 64-bit key.
  const isLabel = (cell: unknown): boolean =>
    typeof cell === "bigint"
      ? !Number.isSafeInteger(Number(cell))
      : typeof cell === "string" && /^(?:0\d+|\d{16,})$/.test(cell);
  const numeric = (kinds.has("number") || kinds.has("bigint")) && !present.some(isLabel);
  if (numeric && present.every((cell) => typeof toNumber(cell) === "number")) cells = cells.map(toNumber);
  else if (kinds.size > 1 || kinds.has("bigint")) {
    const misfit = numeric && present.find((cell) => typeof toNumber(cell) !== "number");
    if (numeric) reading.note(`Column ${show(name)} is text, as it holds ${show(misfit)}.`);
    cells = cells.map(textOf);
  }
  return scalarColumn(reading.caller, name, cells);
}
