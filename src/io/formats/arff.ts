import { show } from "../../core/options.js";
import { parseDate } from "../../table/parse-date.js";
import type { Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { NameGiver } from "../names.js";
import type { Reading } from "../reading.js";
import { channelName, curvesOfSeries, MOST_CHANNELS, parseSeries, plainNumber } from "../series.js";
import { visitLines } from "../text/lines.js";

interface Attribute {
  name: string;
  type: "number" | "string" | "date" | "relational";
  /** The values that a nominal attribute may take. */
  levels?: Set<string>;
  /** How many attributes a relational one holds. */
  width: number;
  cells: (number | string | Float64Array[] | null)[];
}

const DECLARATION = /^@attribute\s+('[^']*'|"[^"]*"|[^\s{]+)\s*(.*)$/i;
const ESCAPES: Partial<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** Weka's ARFF. A relational attribute holds a channel a line, as in the UEA archive. */
export async function readArff(reading: Reading, blocks: AsyncIterable<string>): Promise<Table> {
  const attributes: Attribute[] = [];
  let relation: Attribute | undefined;
  let rows = -1;
  await visitLines(reading, blocks, (text, line) => {
    if (text.startsWith("%")) return;
    if (rows >= 0) {
      reading.assertShape(++rows, attributes.length);
      // Sparse rows can stand for far more cells than the file has bytes.
      if (text.startsWith("{")) reading.assertExpansion(8 * rows * attributes.length, 0);
      cellsOf(reading, attributes, text, line).forEach((cell, j) => addCell(reading, attributes[j], cell, line));
    } else if (/^@data\b/i.test(text)) rows = 0;
    else if (/^@end\b/i.test(text)) relation = undefined;
    else if (/^@attribute\b/i.test(text)) {
      const attribute = declare(reading, text, line);
      if (!relation) reading.assertShape(1, attributes.push(attribute));
      else if (attribute.type === "number") relation.width++;
      else throw reading.invalid(`line ${line}: a relational attribute may hold only numeric ones; flatten the data`);
      if (attribute.type === "relational") relation = attribute;
    } else if (!/^@relation\b/i.test(text)) reading.note(`Line ${line} (${show(text)}) was skipped as a title.`);
  });
  if (rows <= 0 || attributes.length === 0) {
    throw reading.invalid("the ARFF file has no attributes, or no row below a line @data; get a new copy");
  }
  nameSeries(attributes);
  const giver = new NameGiver(reading);
  const columns = attributes.flatMap((attribute) => columnsOf(reading, attribute, attributes));
  return new Table(columns.map(([name, column]) => [giver.give(name), column]));
}

function declare(reading: Reading, text: string, line: number): Attribute {
  const [, name = "", kind = ""] = DECLARATION.exec(text) ?? [];
  const attribute = { name: unquote(name), width: 0, cells: [] };
  const listed = /^\{(.*)\}/.exec(kind)?.[1];
  if (listed !== undefined) {
    return { ...attribute, type: "string", levels: new Set(splitCells(reading, listed, line).map(unquote)) };
  }
  const type = /^\w*/.exec(kind.toLowerCase())?.[0];
  if (type === "numeric" || type === "real" || type === "integer") return { ...attribute, type: "number" };
  if (type === "string" || type === "date" || type === "relational") return { ...attribute, type };
  const types = "numeric, string, date, relational or a list in braces";
  throw reading.invalid(`line ${line} gives the type ${show(kind)}; it must be ${types}`);
}

/** The cells of a line, with their quotes. A comment may follow them. */
function splitCells(reading: Reading, text: string, line: number): string[] {
  if (!/['"%]/.test(text)) return text.split(text.includes(",") ? "," : /\s+/).map((cell) => cell.trim());
  const cells: string[] = [];
  let [start, quote, at] = [0, "", 0];
  for (; at < text.length && (quote || text[at] !== "%"); at++) {
    const character = text[at];
    if (quote && character === "\\") at++;
    else if (quote) quote = character === quote ? "" : quote;
    else if (character === "'" || character === '"') quote = character;
    else if (character === ",") {
      cells.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  if (quote) throw reading.invalid(`a quote in line ${line} is not closed; complete the line, or remove it`);
  return [...cells, text.slice(start, at).trim()];
}

function unquote(cell: string): string {
  if (!/^['"]/.test(cell) || cell.at(-1) !== cell[0]) return cell;
  return cell.slice(1, -1).replace(/\\(.)/g, (_, character: string) => ESCAPES[character] ?? character);
}

/** One cell an attribute. A sparse row, `{2 0.5, 7 b}`, leaves out zeros and first levels. */
function cellsOf(reading: Reading, attributes: readonly Attribute[], text: string, line: number): string[] {
  const sparse = /^\{(.*)\}$/.exec(text)?.[1];
  if (sparse === undefined) {
    const cells = splitCells(reading, text, line);
    if (cells.length === attributes.length + 1 && /^(?:\{.*\})?$/.test(cells[attributes.length])) {
      if (cells.pop()) reading.note("The weights of the rows were left out.");
    }
    if (cells.length === attributes.length) return cells;
    const problem = `line ${line} has ${cells.length} cells, but there are ${attributes.length} attributes`;
    throw reading.invalid(`${problem}; complete it, or remove it`);
  }
  const cells = attributes.map(({ type, levels: [first] = [] }) => (type === "number" ? "0" : (first ?? "?")));
  for (const entry of sparse.trim() === "" ? [] : splitCells(reading, `${sparse},`, line).slice(0, -1)) {
    const [, place, cell] = /^(\d+)\s+(.*)$/.exec(entry) ?? [];
    if (Number(place) < cells.length) cells[Number(place)] = cell;
    else
      throw reading.invalid(`line ${line} holds ${show(entry)}, which is no attribute's number and value; correct it`);
  }
  return cells;
}

function addCell(reading: Reading, { name, type, levels, width, cells }: Attribute, given: string, line: number): void {
  const text = unquote(given);
  const refuse = (fault: string): Error =>
    reading.invalid(`line ${line}, attribute ${show(name)}: ${fault}; correct it`);
  if (given === "?") cells.push(type === "number" || type === "date" ? NaN : null);
  else if (type === "number") cells.push(plainNumber(reading, text, line));
  else if (type === "date") {
    const time = parseDate(text, /^\d{4}/.test(text) ? "dmy" : (reading.settings.dateOrder ?? "dmy"));
    const isClear = /^\d{4}/.test(text) || reading.settings.dateOrder;
    if (Number.isNaN(time) || !isClear) throw refuse(`${show(text)} is not a date with the year first`);
    cells.push(time);
  } else if (type === "string") {
    if (levels && !levels.has(text)) throw refuse(`${show(text)} is not among its values`);
    reading.countText(text);
    cells.push(text);
  } else {
    const channels = text
      .trim()
      .split("\n")
      .map((series) => parseSeries(reading, series, line));
    const odd = channels.find(({ length }) => length !== width);
    if (odd) throw refuse(`a channel has ${odd.length} values, not ${width}`);
    if (channels.length > MOST_CHANNELS) throw reading.tooLarge(`line ${line} has over ${MOST_CHANNELS} channels`);
    const first = cells.find((cell) => Array.isArray(cell));
    if (first && first.length !== channels.length) throw refuse(`${channels.length} channels, not ${first.length}`);
    cells.push(channels);
  }
}

/** The archives number a series' points as `att0` or `att1`, …; it becomes `x` on 1, 2, …, as from their other formats. */
function nameSeries(attributes: readonly Attribute[]): void {
  const points = attributes.filter(({ name, type }) => type === "number" && /^att_?\d+$/i.test(name));
  if (points.length > 1) points.forEach((point, j) => (point.name = `x_${j + 1}`));
}

function columnsOf(reading: Reading, attribute: Attribute, all: readonly Attribute[]): [string, Stored][] {
  const { name, type, levels, cells } = attribute;
  if (type === "string") {
    return [[name, { type, values: cells as (string | null)[], levels: levels && Object.freeze([...levels]) }]];
  }
  if (type !== "relational") return [[name, { type, values: Float64Array.from(cells as number[]) }]];
  const cases = cells as (Float64Array[] | null)[];
  const count = cases.find((channels) => channels !== null)?.length ?? 0;
  const prefix = all.some((other) => other !== attribute && other.type === "relational") ? `${name}.` : "";
  return Array.from({ length: count }, (_, k) => {
    const own = prefix + channelName(k, count);
    const rows = cases.map((channels) => channels?.[k] ?? null);
    return [own, curvesOfSeries(reading, own, rows)];
  });
}
