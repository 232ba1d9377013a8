import { show } from "../../core/options.js";
import type { Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { LIMITS, type Reading } from "../reading.js";
import { curvesOfPoints, type Points } from "../series.js";
import { visitLines } from "../text/lines.js";
import { type DataLine, ordinates, plainItems } from "./jcamp-data.js";

/** The labelled records of one block so far. */
type Records = Map<string, string>;

interface Spectrum extends Points {
  title: string;
  xUnits?: string;
  yUnits?: string;
}

const TABLES = ["XYDATA", "XYPOINTS", "PEAKTABLE", "DATATABLE"];
/** The records that describe a simple table, and the lists that take their place in a block of n-tuples. */
const LISTS = { NPOINTS: "VARDIM", FIRST: "FIRST", LAST: "LAST", FACTOR: "FACTOR", UNITS: "UNITS" };

/** JCAMP-DX (McDonald and Wilks 1988). Each table of data, in any block or page, is a row. */
export async function readJcamp(reading: Reading, text: AsyncIterable<string>): Promise<Table> {
  const blocks: Records[] = [];
  const spectra: Spectrum[] = [];
  let table: { form: string; lines: DataLine[] } | undefined;
  let [points, characters] = [0, 0];
  const claim = (count: number): void => {
    reading.assertShape(spectra.length + 1, count);
    // A count of repeats can stand for any number of points.
    reading.assertExpansion(16 * (points += count), characters);
  };
  await visitLines(reading, text, (given, line) => {
    characters += given.length;
    const own = given.split("$$", 1)[0].trim();
    const equals = own.indexOf("=");
    if (!own.startsWith("##") || equals < 0) return void (own && table?.lines.push({ text: own, line }));
    const label = own
      .slice(2, equals)
      .replace(/[\s/_-]/g, "")
      .toUpperCase();
    const value = own.slice(equals + 1).trim();
    if (label === "") return;
    if (table) spectra.push(spectrumOf(reading, blocks[blocks.length - 1], table.form, table.lines, claim));
    table = undefined;
    if (label === "END") return void blocks.pop();
    if (label === "TITLE" || blocks.length === 0) blocks.push(new Map());
    if (blocks.length > LIMITS.depth) throw reading.tooLarge(`blocks are nested over ${LIMITS.depth} deep`);
    if (TABLES.includes(label)) table = { form: value.replace(/\s/g, "").toUpperCase(), lines: [] };
    else blocks[blocks.length - 1].set(label, value);
  });
  if (table) throw reading.damaged("JCAMP-DX file", "it ends without ##END=");
  if (spectra.length === 0) throw reading.invalid("the JCAMP-DX file holds no spectrum; export it with ##XYDATA");
  const texts = (["title", "xUnits", "yUnits"] as const).map((name): [string, Stored] => [
    name,
    { type: "string", values: spectra.map((spectrum) => spectrum[name] || null) },
  ]);
  return new Table([...texts, ["x", curvesOfPoints(reading, "x", spectra)]]);
}

function spectrumOf(
  reading: Reading,
  records: Records,
  form: string,
  lines: DataLine[],
  claim: (count: number) => void,
): Spectrum {
  const spaced = /^\((\w+)\+\+\((\w+)\.\.\2\)\)/.exec(form);
  const [, x, y] = spaced ?? /^\((\w)(\w)\.\.\1\2\)/.exec(form) ?? [];
  if (!x) throw reading.invalid(`a table has the form ${show(form)}, which is not read; export it as (X++(Y..Y))`);
  const symbols = records
    .get("SYMBOL")
    ?.split(",")
    .map((symbol) => symbol.trim().toUpperCase());
  const field = (kind: keyof typeof LISTS, symbol: string, label: string): string | undefined =>
    (symbols && records.get(LISTS[kind])?.split(",")[symbols.indexOf(symbol)]?.trim()) || records.get(label);
  const number = (kind: keyof typeof LISTS, symbol: string, label: string, otherwise = NaN): number => {
    const given = field(kind, symbol, label);
    const value = given ? Number(given.replace(",", ".")) : otherwise;
    if (Number.isFinite(value)) return value;
    throw reading.damaged("JCAMP-DX file", `##${label} is ${given ? show(given) : "missing"}`);
  };
  const yFactor = number("FACTOR", y, "YFACTOR", 1);
  const page = symbols && records.get("PAGE");
  const about = {
    title: [records.get("TITLE"), page].filter(Boolean).join(" "),
    xUnits: field("UNITS", x, "XUNITS"),
    yUnits: field("UNITS", y, "YUNITS"),
  };
  if (spaced) {
    const [count, first, last] = [
      number("NPOINTS", x, "NPOINTS"),
      number("FIRST", x, "FIRSTX"),
      number("LAST", x, "LASTX"),
    ];
    if (!Number.isInteger(count) || count < 1) throw reading.damaged("JCAMP-DX file", `it declares ${count} points`);
    claim(count);
    const values = ordinates(reading, lines, count).map((value) => value * yFactor);
    const step = (last - first) / Math.max(1, count - 1);
    return { ...about, grid: values.map((_, j) => (j > 0 && j === count - 1 ? last : first + j * step)), values };
  }
  const items = Float64Array.from(plainItems(reading, lines));
  const count = Number(records.get("NPOINTS") || items.length >> 1);
  if (items.length !== 2 * count) {
    throw reading.damaged("JCAMP-DX file", `it has ${items.length} numbers for ${count} points`);
  }
  claim(count);
  const xFactor = number("FACTOR", x, "XFACTOR", 1);
  const every = (start: number, factor: number): Float64Array =>
    Float64Array.from({ length: count }, (_, j) => items[2 * j + start] * factor);
  return { ...about, grid: every(0, xFactor), values: every(1, yFactor) };
}
