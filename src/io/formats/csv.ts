import Papa from "papaparse";
import { show } from "../../core/options.js";
import type { Table } from "../../table/table.js";
import { LIMITS, type Reading } from "../reading.js";
import { SAMPLE_ROWS } from "../sheet/header.js";
import { readSheet } from "../sheet/sheet.js";
import { bare, isBlank, isNumber, isQuoted, QUOTE, type RowBlock, type Token } from "../sheet/tokens.js";
import { countOf, lineTooLong, type TextFile } from "../text/decode.js";
import { type GeneralReader, RowScanner } from "./csv-scan.js";

interface Syntax {
  delimiter: string;
  newline: "\n" | "\r";
}

interface Parsed extends RowBlock {
  /** How much of the text the rows took, and the line after them. */
  used: number;
  nextLine: number;
  /** The first row whose quotes do not pair up. */
  badRow?: number;
}

/** In order of preference: a file with tabs or semicolons often has commas in its numbers too. */
const SEPARATORS = ["\t", ";", "|", ",", "; ", ", "];
const SNIFFED_CHARACTERS = 2 ** 17;

export async function* readCsv(reading: Reading, file: TextFile): AsyncGenerator<Table> {
  const start = await file.start(SNIFFED_CHARACTERS);
  assertNotTooWide(reading, start);
  const newline = isCrOnly(start) ? "\r" : "\n";
  // Excel reads, and some programs write, a first line that names the separator.
  const declared = /^sep=(.)[,;\t]*\r?$/im.exec(start.slice(0, start.indexOf(newline) + 1).replace(/\n$/, ""))?.[1];
  const skip = reading.settings.skipRows ?? (declared ? 1 : 0);
  reading.report.skippedRows += skip;
  const sample = start
    .split(newline, skip + SAMPLE_ROWS)
    .slice(skip)
    .join(newline);
  const delimiter = reading.settings.separator ?? declared ?? findSeparator(sample, newline);
  reading.report.separator = delimiter;
  const parser = new RowParser(reading, { delimiter, newline }, skip);
  let scanner: RowScanner | undefined;
  async function* blocks(): AsyncGenerator<RowBlock> {
    for await (const block of file.blocks(() => scanner !== undefined)) {
      await reading.job.checkpoint();
      const parts = typeof block === "string" ? [parser.read(block)] : (scanner as RowScanner).blocks(block, parser);
      for await (const rows of parts) if (rows) yield rows;
    }
    yield parser.finish();
  }
  yield* readSheet(reading, blocks(), (builder, header) => {
    if (newline === "\n") scanner = RowScanner.for(file, builder, delimiter, header);
  });
}

/** Cuts text into rows as it comes. */
class RowParser implements GeneralReader {
  line: number;
  #pending = "";
  /** How much was pending after the last attempt. */
  #tried = 0;

  constructor(
    readonly reading: Reading,
    readonly syntax: Syntax,
    private skip: number,
  ) {
    this.line = skip + 1;
  }

  isBetweenRows(): boolean {
    return this.#pending === "";
  }

  read(text: string): RowBlock | undefined {
    const { reading, syntax } = this;
    assertNotTooWide(reading, text);
    let pending = this.#pending + text;
    for (; this.skip > 0 && pending.includes(syntax.newline); this.skip--)
      pending = pending.slice(pending.indexOf(syntax.newline) + 1);
    if ((this.#pending = pending).length > LIMITS.lineBytes) throw lineTooLong(reading);
    // An open quote leaves all the text pending; waiting until it has doubled keeps the work linear.
    if (this.skip > 0 || pending.length < 2 * this.#tried) return undefined;
    const parsed = parseChecked(reading, pending, syntax, this.line, false);
    [this.#pending, this.line] = [pending.slice(parsed.used), parsed.nextLine];
    this.#tried = this.#pending.length;
    return parsed;
  }

  finish(): RowBlock {
    const { reading, syntax } = this;
    return parseChecked(reading, this.skip > 0 ? "" : this.#pending + syntax.newline, syntax, this.line, true);
  }
}

/** A block holds whole lines, so this refuses a huge row before it is cut into cells. */
function assertNotTooWide(reading: Reading, block: string): void {
  if (block.length <= 8 * LIMITS.columns) return;
  for (const line of block.split(/[\r\n]/).filter(({ length }) => length > 8 * LIMITS.columns)) {
    const most = Math.max(...[..."\t;|, "].map((mark) => countOf(mark, line)));
    if (most > 8 * LIMITS.columns) reading.assertShape(1, most);
  }
}

/** Old Macs end lines with a carriage return alone; line feeds are then only inside cells. */
function isCrOnly(text: string): boolean {
  const unquoted = text.slice(0, 2 ** 24).replace(/"[^"]*"/g, "");
  return unquoted.includes("\r") && !unquoted.trimEnd().includes("\n") && !unquoted.includes("\r\n");
}

function parseChecked(reading: Reading, text: string, syntax: Syntax, line: number, last: boolean): Parsed {
  const parsed = parse(text, syntax, line, last);
  if (parsed.badRow === undefined) return parsed;
  const problem = `a quote in line ${parsed.lines[parsed.badRow]} is not closed where its cell ends`;
  const near = show(bare(parsed.rows[parsed.badRow].findLast(isQuoted)));
  throw reading.invalid(`${problem} (${near}); close it, and double any quote inside a quoted cell`);
}

function parse(text: string, syntax: Syntax, line: number, last: boolean): Parsed {
  const { data, errors, meta } = new Papa.Parser(syntax).parse(text, 0, !last) as Papa.ParseResult<Token[]>;
  const badRow = errors.find(({ row = 0 }) => row < data.length)?.row;
  const hasQuotes = text.includes(QUOTE);
  const lines: number[] = [];
  let at = 0;
  for (const row of data) {
    lines.push(line++);
    // Papa Parse does not say which cells had quotes, and those tell the text "12" from the number.
    for (let j = 0; hasQuotes && j < row.length; j++) {
      const end = j + 1 < row.length ? syntax.delimiter : syntax.newline;
      if (text[at] === QUOTE) {
        line += countOf(syntax.newline, row[j]);
        at = text.indexOf(end, at + row[j].length + countOf(QUOTE, row[j]) + 2) + end.length;
        row[j] = QUOTE + row[j];
      } else at += row[j].length + end.length;
    }
    const final = row.length - 1;
    if (row[final].endsWith("\r") && !isQuoted(row[final])) row[final] = row[final].slice(0, -1);
  }
  const rows = syntax.delimiter === " " ? data.map((row) => row.filter((token) => token !== "")) : data;
  return { rows, lines, used: meta.cursor, nextLine: line, badRow };
}

/** The separator that gives the most rows one number of cells. Spaces are a last resort, and only between numbers. */
function findSeparator(sample: string, newline: Syntax["newline"]): string {
  const end = sample.indexOf(newline, Math.max(SNIFFED_CHARACTERS, sample.indexOf(newline) + 1));
  const text = end < 0 ? sample : sample.slice(0, end);
  const rowsWith = (delimiter: string): Token[][] =>
    parse(text + newline, { delimiter, newline }, 1, true).rows.filter((row) => !row.every(isBlank));
  const scores = SEPARATORS.map((delimiter) => (text.includes(delimiter) ? agreement(rowsWith(delimiter)) : 0));
  const best = Math.max(...scores);
  const spaced = text.includes(" ") ? rowsWith(" ") : [];
  const hasNumbers = spaced.at(-1)?.some((token) => !isQuoted(token) && isNumber(token));
  if (hasNumbers && agreement(spaced) > best && agreement(spaced) >= spaced.length - (best > 0 ? 0 : 1)) return " ";
  return best > 0 ? SEPARATORS[scores.indexOf(best)] : ",";
}

/** How many rows share the commonest number of cells above one. A row with a quote left inside a cell counts half. */
function agreement(rows: readonly Token[][]): number {
  const votes = new Map<number, number>();
  for (const row of rows.filter((cells) => cells.length > 1)) {
    const stray = row.some((token) => !isQuoted(token) && token.includes(QUOTE));
    votes.set(row.length, (votes.get(row.length) ?? 0) + (stray ? 0.5 : 1));
  }
  return Math.max(0, ...votes.values());
}
