import { writePath } from "#files";
import { formatBytes, TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../core/job.js";
import { type OptionReader, show } from "../core/options.js";
import { Curves } from "../curves/curves.js";
import type { ScalarColumn } from "../table/column.js";
import { formatDate } from "../table/parse-date.js";
import { wideNames } from "../table/spread.js";
import { expectTable, type Table } from "../table/table.js";
import { type DecimalMark, readSeparator } from "./options.js";
import { looksLikeAside } from "./sheet/body.js";
import { isIdName } from "./sheet/scalars.js";
import { isFormula, looksTyped, needsApostrophe, tidy } from "./sheet/tokens.js";

/** Options of `toCsv` and `writeCsv`. */
export interface CsvOptions extends RunOptions {
  /** What separates cells. Default `","`, or `";"` with a decimal comma. */
  separator?: string;
  /** The decimal mark. Default `"."`. */
  decimal?: DecimalMark;
  /** Whether to start with a byte-order mark, which Excel needs to see that the text is UTF-8. Default `false`. */
  bom?: boolean;
}

const OPTIONS = ["separator", "decimal", "bom"] as const;
const PIECE_CELLS = 2 ** 14;
/** Half of what V8 allows a string. */
const LONGEST_STRING = 2 ** 28;

/**
 * A table as CSV text that `readTable` reads back exactly. A curve column `x` becomes `x_1, x_2, …`, named after its grid.
 * Text that a spreadsheet would run as a formula is written after an apostrophe.
 */
export async function toCsv<R>(data: Table<R>, options?: CsvOptions): Promise<string> {
  return runJob("toCsv", options, OPTIONS, async (job, read) => {
    let text = "";
    for await (const piece of csvPieces(job, data, read)) {
      text += piece;
      if (text.length <= LONGEST_STRING) continue;
      throw new TensorFdaError("TOO_LARGE", "toCsv", `the text passes ${formatBytes(LONGEST_STRING)}; use writeCsv`);
    }
    return text;
  });
}

/**
 * Writes the text of `toCsv` a piece at a time: to a path (Node only), where a reader sees the old file or the whole
 * new one, or to a stream, which stays open.
 */
export async function writeCsv<R>(
  data: Table<R>,
  target: string | URL | WritableStream<Uint8Array>,
  options?: CsvOptions,
): Promise<void> {
  return runJob("writeCsv", options, OPTIONS, async (job, read) => {
    const pieces = csvPieces(job, data, read);
    if (typeof target === "string" || target instanceof URL) return writePath("writeCsv", target, pieces);
    if (!(target instanceof WritableStream)) {
      const problem = `the target must be a path or a WritableStream, got ${show(target)}; toCsv gives a string`;
      throw new TensorFdaError("INVALID_INPUT", "writeCsv", problem);
    }
    const writer = target.getWriter();
    try {
      for await (const piece of pieces) await writer.write(new TextEncoder().encode(piece));
    } finally {
      writer.releaseLock();
    }
  });
}

/** One batch of a longer text, of which only the first needs the header. */
export async function batchToCsv(data: Table, options: CsvOptions): Promise<{ header: string; rows: string }> {
  return runJob("toCsv", options, OPTIONS, async (job, read) => {
    const pieces: string[] = [];
    for await (const piece of csvPieces(job, data, read)) pieces.push(piece);
    return { header: pieces[0], rows: pieces.slice(1).join("") };
  });
}

/** The header, then the rows a few at a time. */
async function* csvPieces(
  job: Job,
  data: unknown,
  read: OptionReader<(typeof OPTIONS)[number]>,
): AsyncGenerator<string> {
  expectTable(job.caller, "data", data);
  if (data.names.length === 0) throw new TensorFdaError("INVALID_INPUT", job.caller, "the table has no columns");
  const decimal = read.choice("decimal", [".", ","]) ?? ".";
  const separator = readSeparator(read) ?? (decimal === "," ? ";" : ",");
  if (separator.includes(decimal)) throw read.invalid("separator", "other than the decimal mark");
  const curvesOf = (name: string): Curves | undefined =>
    data.typeOf(name) === "curves" ? data.curves(name) : undefined;
  const names = wideNames(job.caller, data.names, curvesOf);
  const columns: (ScalarColumn | NumberRun)[] = [];
  for (const column of data.stored.values()) {
    if (!(column instanceof Curves)) columns.push(column);
    else if (data.length > 0)
      columns.push({ type: "curves", values: await job.part(0, 0, () => column.dense(job, "float64")) });
  }
  const startsWithNumber = columns.some(({ type, values }) => /number|curves/.test(type) && Number.isFinite(values[0]));
  // A lone column shows no separator, so the reader assumes commas, and numbers with a decimal comma need quotes.
  const alone = names.length === 1;
  const speller = new Speller(alone ? "," : separator, decimal, startsWithNumber && !alone, names.length);
  yield `${read.boolean("bom") ? "\ufeff" : ""}${names.map((name) => speller.text(name)).join(separator)}\n`;
  const writers = columns.map((column, j) => speller.writerOf(column, data.length, isIdName(data.names[j])));
  const step = Math.ceil(PIECE_CELLS / names.length);
  for (let from = 0; from < data.length; from += step) {
    const to = Math.min(data.length, from + step);
    let piece = "";
    for (let row = from; row < to; row++) piece += `${writers.map((write) => write(row)).join(separator)}\n`;
    yield piece;
    await job.checkpoint(to / data.length);
  }
}

/** A curve column's values, row after row. */
interface NumberRun {
  type: "curves";
  values: Float32Array | Float64Array;
}

/** Spells cells so that the reader gives each back as it is. */
class Speller {
  /** @param quotesMarkText - Whether the reader will see a number without quotes, and so take quotes to mean text. */
  constructor(
    readonly separator: string,
    readonly decimal: DecimalMark,
    readonly quotesMarkText: boolean,
    readonly width: number,
  ) {}

  writerOf(column: ScalarColumn | NumberRun, length: number, isId: boolean): (row: number) => string {
    if (column.type === "string") {
      let [last, spelt]: [string | null, string] = [null, "NA"];
      return (row) => {
        const cell = column.values[row];
        if (cell !== last) [last, spelt] = [cell, cell === null ? "NA" : this.text(cell)];
        return spelt;
      };
    }
    const { type, values } = column;
    const width = values.length / length;
    if (type === "curves") {
      return (row) =>
        Array.from(values.subarray(row * width, (row + 1) * width), (value) => this.#number(value)).join(
          this.separator,
        );
    }
    if (type === "number") return (row) => this.#number(values[row], isId);
    return (row) =>
      Number.isNaN(values[row]) ? "NA" : type === "date" ? formatDate(values[row]) : values[row] ? "TRUE" : "FALSE";
  }

  #number(value: number, isId = false): string {
    if (Number.isNaN(value)) return "NA";
    // A spreadsheet would take -Inf for a formula, and this overflows to the same in any reader.
    if (value === -Infinity) return "-1e999";
    const text = Object.is(value, -0) ? "-0" : value === Infinity ? "Inf" : String(value);
    // After points, semicolons leave the reader in doubt whether 1.234 is over a thousand; it never doubts 1.2340.
    // As an id that would be another label than 1.234, so an id gets an exponent.
    const doubtful = (this.separator === ";") !== (this.decimal === ",") && /^-?[1-9]\d{0,2}\.\d{3}$/.test(text);
    const spelt = text.replace(".", this.decimal) + (!doubtful ? "" : isId ? "e0" : "0");
    return spelt.includes(this.separator) ? quote(spelt) : spelt;
  }

  text(text: string): string {
    if (isFormula(text) || (text.startsWith("'") && needsApostrophe(text))) return this.#quoteIfNeeded(`'${text}`);
    if (!looksTyped(text)) return this.#quoteIfNeeded(text);
    if (this.quotesMarkText && !text.includes(this.separator.trim() || this.separator) && text.trim() !== "")
      return quote(text);
    return /^0\d+$/.test(text) ? text : this.#quoteIfNeeded(`'${text}`);
  }

  #quoteIfNeeded(text: string): string {
    const special =
      /[",;|\t\r\n\ufeff]|^[[{<]|^sep=/i.test(text) || text.includes(this.separator.trim() || this.separator);
    const fragile = tidy(text) !== text || looksLikeAside(text) || (this.width === 1 && text.includes(" "));
    return special || fragile ? quote(text) : text;
  }
}

function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}
