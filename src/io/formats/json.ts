import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { ambiguous } from "../../table/advice.js";
import { cellsByName, RowCollector } from "../../table/create.js";
import { isRecord } from "../../table/stored.js";
import type { Table } from "../../table/table.js";
import { peek } from "../bytes.js";
import { LIMITS, type Reading } from "../reading.js";
import { countOf, lineTooLong } from "../text/decode.js";
import { type RawColumn, tableFromCells } from "./cells.js";
import { parseJson, parseLoosely } from "./json-text.js";

/** Parsed rows wait on the JavaScript heap, where running out cannot be caught, so one table takes no more than this. */
const MOST_HEAP_BYTES = 2 ** 30 + 2 ** 29;
const NO_RECORD = /^\s*(?:$|```|\/\/|#)/;

export async function* readJson(reading: Reading, blocks: AsyncIterable<string>): AsyncGenerator<Table> {
  const { head, all } = await peek(blocks, (texts) => texts.length > 1);
  const format = reading.settings.format ?? (isJsonLines(head.join("")) ? "jsonl" : "json");
  reading.report.format = format;
  try {
    if (format === "jsonl") yield* readLines(reading, all);
    else yield await readDocument(reading, all);
  } catch (error) {
    // What would be a caller's mistake in `table` is here a fault of the file.
    const isShape = error instanceof TensorFdaError && ["INVALID_INPUT", "SHAPE_MISMATCH"].includes(error.code);
    throw isShape ? reading.invalid(error.message.slice(reading.caller.length + 2), error) : error;
  }
}

async function readDocument(reading: Reading, blocks: AsyncIterable<string>): Promise<Table> {
  let text = "";
  for await (const block of blocks) if ((text += block).length > LIMITS.lineBytes) throw lineTooLong(reading);
  weigh(reading, text, 0);
  return tableFromCells(reading, columnsOf(reading, choosePart(reading, parseJson(reading, text, 1))));
}

/** Adds what the text will take once parsed to `earlier` bytes, and refuses too many. */
function weigh(reading: Reading, text: string, earlier: number): number {
  const bytes = earlier + 24 * countOf(",", text) + 64 * (countOf("{", text) + countOf("[", text)) + text.length / 2;
  if (bytes <= MOST_HEAP_BYTES) return bytes;
  throw reading.tooLarge("the JSON has too many values for one table; use CSV or Parquet, or JSON Lines in batches");
}

function isJsonLines(start: string): boolean {
  const [first, second] = start.split(/[\r\n]+/, 50).filter((line) => !NO_RECORD.test(line));
  try {
    return second !== undefined && typeof parseLoosely(first.replace(/,\s*$/, "")) === "object";
  } catch {
    return false;
  }
}

async function* readLines(reading: Reading, blocks: AsyncIterable<string>): AsyncGenerator<Table> {
  let rows = new RowCollector(reading.caller);
  let [line, weight, batches] = [0, 0, 0];
  const add = (text: string): void => {
    line++;
    if (NO_RECORD.test(text)) return;
    const value = parseJson(reading, text.replace(/^\ufeff|,\s*$/g, ""), line);
    if (!isRecord(value) && !Array.isArray(value))
      throw reading.invalid(`line ${line} holds ${show(value)}, not a row`);
    rows.add(Array.isArray(value) ? { x: value } : asRow(value));
  };
  let pending = "";
  for await (const block of blocks) {
    if (weight / 32 >= reading.batchCells) {
      reading.isPartial = true;
      const columns = rows.finish();
      yield await tableFromCells(reading, columns);
      [rows, weight] = [new RowCollector(reading.caller, columns.keys()), 0];
      batches++;
    }
    weight = weigh(reading, block, weight);
    const lines = (pending + block).split(/\r\n|\n|\r(?!$)/);
    pending = lines.pop() ?? "";
    lines.forEach(add);
    reading.assertShape(rows.length, rows.width);
  }
  add(pending);
  if (rows.length === 0 && batches === 0) throw reading.invalid("the file has no rows");
  if (rows.length > 0) yield await tableFromCells(reading, rows.finish());
}

/** A row's `grid` and `values` are one curve, as in `fromPoints`. */
function asRow(row: unknown): unknown {
  if (!isRecord(row) || !Array.isArray(row.grid) || !Array.isArray(row.values) || "x" in row) return row;
  const { grid, values, ...rest } = row;
  return { ...rest, x: { grid, values } };
}

const isRowList = (value: unknown): boolean => Array.isArray(value) && value.length > 0 && value.every(isRecord);
const isMatrix = (value: unknown): value is unknown[][] =>
  Array.isArray(value) && value.length > 0 && value.every(Array.isArray);

/** The part that `object` names or, in an envelope such as `{ meta, data: [rows] }`, the rows. */
function choosePart(reading: Reading, document: unknown): unknown {
  const { object } = reading.settings;
  if (object !== undefined) {
    reading.report.object = object;
    const steps = isRecord(document) && Object.hasOwn(document, object) ? [object] : object.split(/[.$]/);
    return steps.reduce((part, step) => {
      if (isRecord(part) && Object.hasOwn(part, step)) return part[step];
      throw reading.lacks("the file has no part", step, isRecord(part) ? Object.keys(part) : []);
    }, document);
  }
  if (!isRecord(document)) return document;
  const lists = Object.keys(document).filter((key) => isRowList(document[key]));
  const areColumns =
    Object.values(document).every((part) => Array.isArray(part)) && Object.keys(document).length > lists.length;
  if (lists.length === 0 || areColumns) return document;
  if (lists.length > 1)
    throw ambiguous(reading.caller, "the file holds several lists of rows", "object", lists.slice(0, 12));
  return document[(reading.report.object = lists[0])];
}

function columnsOf(reading: Reading, data: unknown): Iterable<RawColumn> {
  if (isMatrix(data)) return matrixColumns(reading, data);
  if (Array.isArray(data) && data.length > 0) {
    return typeof data[0] === "number" ? [["x", [data]]] : cellsByName(reading.caller, data.map(asRow));
  }
  if (!isRecord(data) || Object.keys(data).length === 0) {
    throw reading.invalid(`the JSON holds no rows; give a list of row objects, an object of columns or a matrix`);
  }
  const { columns, data: rows, index, grid, values, ...rest } = data;
  if (Array.isArray(columns) && isMatrix(rows)) {
    const labels = Array.isArray(index) && index.length === rows.length ? indexColumn(index) : [];
    return [...labels, ...namedColumns(reading, columns, rows)];
  }
  if (Array.isArray(grid) && isMatrix(values)) {
    const others = Object.entries(rest).filter(([, cells]) => Array.isArray(cells) && cells.length === values.length);
    if (others.some(([name]) => name === "ids")) reading.rowNames = "ids";
    return [...(others as [string, unknown[]][]), ["x", values.map((row) => ({ grid, values: row }))]];
  }
  const entries = Object.entries(data);
  if (entries.every(([, part]) => isRecord(part)))
    return pandasColumns(reading, data as Record<string, Record<string, unknown>>);
  if (!entries.every((entry): entry is [string, unknown[]] => Array.isArray(entry[1])) || asRow(data) !== data) {
    return cellsByName(reading.caller, [asRow(data)]);
  }
  const [[firstName, first]] = entries;
  const other = entries.find(([, cells]) => cells.length !== first.length);
  if (!other) return entries;
  const lengths = `${show(firstName)} has ${first.length} cells and ${show(other[0])} has ${other[1].length}`;
  throw reading.invalid(`${lengths}, so they are not columns of one table; name one part with the object option`);
}

function matrixColumns(reading: Reading, rows: unknown[][]): RawColumn[] {
  const [first, ...rest] = rows;
  if (first.length > 0 && first.every((cell) => typeof cell === "string") && rest.length > 0)
    return namedColumns(reading, first, rest);
  if (reading.settings.by !== "column") return [["x", rows]];
  return [["x", namedColumns(reading, first, rows).map(([, cells]) => cells)]];
}

function namedColumns(reading: Reading, names: unknown[], rows: unknown[][]): RawColumn[] {
  const ragged = rows.findIndex((row) => row.length !== names.length);
  if (ragged >= 0)
    throw reading.invalid(`row ${ragged} has ${rows[ragged].length} cells, but there are ${names.length} columns`);
  return names.map((name, j) => [
    typeof name === "object" ? JSON.stringify(name) : String(name),
    rows.map((row) => row[j]),
  ]);
}

function indexColumn(index: unknown[]): RawColumn[] {
  const counts = index.every((label, row) => label === row || label === String(row));
  return counts ? [] : [["__index_level_0__", index]];
}

/** By default pandas writes `{ column: { index: cell } }`; other programs write `{ id: row }`. */
function pandasColumns(reading: Reading, data: Record<string, Record<string, unknown>>): RawColumn[] {
  const parts = Object.values(data);
  const isUniform = (part: Record<string, unknown>): boolean =>
    new Set(Object.values(part).flatMap((cell) => (cell === null ? [] : [typeof cell]))).size <= 1;
  const counts = (keys: string[]): boolean => keys.every((key, row) => key === String(row));
  const [outer, inner] = [Object.keys(data), Object.keys(parts[0])];
  const byRow = !counts(inner) && (counts(outer) || !parts.every(isUniform));
  if (!byRow && !counts(inner)) reading.note(`The outer keys, such as ${show(outer[0])}, were taken as the columns.`);
  if (byRow) return [...indexColumn(Object.keys(data)), ...cellsByName(reading.caller, parts.map(asRow))];
  const rows = cellsByName(reading.caller, parts);
  return [...indexColumn([...rows.keys()]), ...namedColumns(reading, Object.keys(data), [...rows.values()])];
}
