import type { RunOptions } from "../core/job.js";
import type { OptionReader } from "../core/options.js";
import { NEST_OPTIONS, type NestOptions, readValueNames } from "../table/nest.js";
import { DATE_ORDERS, type DateOrder } from "../table/parse-date.js";
import { isNameList, readNames } from "../table/selection.js";

/** The formats that `readTable` reads. `"csv"` is any delimited text, TSV included; `"r"` is .rds and .rda; `"npy"` is also .npz. */
export type FileFormat =
  "csv" | "json" | "jsonl" | "xlsx" | "arrow" | "parquet" | "npy" | "r" | "ts" | "arff" | "mat" | "jcamp";

/** The mark between a number's whole part and its fraction. */
export type DecimalMark = "." | ",";

/**
 * Options of `readTable` and `readBatches`. Whatever is left out is found from the file's content.
 * With `arg` or `value` the file is long, and is nested as by `nest`; `id` alone labels the curves of a wide file.
 */
export interface ReadOptions extends NestOptions, RunOptions {
  /** The format of the file, after any compression. */
  format?: FileFormat;
  /** The encoding of text, by its WHATWG label, such as `"windows-1250"`. A byte-order mark overrides it. */
  encoding?: string;
  /** What separates cells. `" "` stands for any run of spaces. */
  separator?: string;
  /** The decimal mark. The other of the two may then separate thousands. */
  decimal?: DecimalMark;
  /** Settles dates such as `01/02/2024`. */
  dateOrder?: DateOrder;
  /** How many lines lie above the header. */
  skipRows?: number;
  /** How many rows below the data to leave out, empty ones not counted. */
  skipFooter?: number;
  /** Whether there is a header, or how many rows it has (the first holds the names). Without one, columns are `V1`, `V2`, …. */
  header?: boolean | number;
  /** Whether rows may end early, the rest being missing. Default `false`. */
  fill?: boolean;
  /** The spellings of a missing value, in place of the usual ones. An empty cell is always missing. */
  na?: string | readonly string[];
  /** Columns to keep as text, whatever they look like. */
  text?: string | readonly string[];
  /** Whether columns such as `x_1, x_2, …` are gathered into curves. Default `true`. */
  curves?: boolean;
  /** Whether each row or each column is a curve. By column, a table's first column is the grid. */
  by?: "row" | "column";
  /** The sheet of a workbook, by name or by number from 1. Needed where several hold data. */
  sheet?: string | number;
  /** The part of an R, MATLAB or JSON file, such as `"phoneme$learn"`, or the file in a zip archive. */
  object?: string;
  /** The most bytes to read, counted after decompression. It replaces the default limits on size and on compression ratio. */
  maxBytes?: number;
}

const FORMATS = ["csv", "json", "jsonl", "xlsx", "arrow", "parquet", "npy", "r", "ts", "arff", "mat", "jcamp"] as const;

export const READ_OPTIONS = [
  ...["format", "encoding", "separator", "decimal", "dateOrder", "skipRows", "skipFooter", "header", "fill"],
  ...["na", "text", "curves", "by", "sheet", "object", "maxBytes"],
  ...NEST_OPTIONS,
] as readonly Exclude<keyof ReadOptions, keyof RunOptions>[];

export type ReadOptionReader = OptionReader<(typeof READ_OPTIONS)[number]>;

/** The options once checked, with the column names that they give a part. */
export interface ReadSettings extends Omit<ReadOptions, keyof NestOptions | "header" | "na" | "text"> {
  headerRows?: number;
  na?: string[];
  text: string[];
  ids: string[];
  /** Present if the file is to be nested. */
  arg?: string;
  values: string[];
  keep?: string[];
  drop?: string[];
}

export function readSettings(read: ReadOptionReader): ReadSettings {
  const isCount = (value: unknown, least: number): boolean => Number.isSafeInteger(value) && (value as number) >= least;
  const header = read.check("header", "true, false or a count of rows", (v) => typeof v === "boolean" || isCount(v, 0));
  const na = read.check<string>("na", "a text or a list of texts", (v) => isNameList([v].flat()));
  const values = readValueNames(read);
  const arg = read.string("arg") ?? (values && "arg");
  const idle = NEST_OPTIONS.find((name) => !["id", "keep", "drop"].includes(name) && read.raw(name) !== undefined);
  if (idle && arg === undefined) throw read.invalid(idle, "left out unless arg or value marks the file as long");
  return {
    format: read.choice("format", FORMATS),
    encoding: read.check("encoding", 'the label of an encoding, such as "windows-1252"', isEncoding),
    separator: readSeparator(read),
    decimal: read.choice("decimal", [".", ","]),
    dateOrder: read.choice("dateOrder", DATE_ORDERS),
    skipRows: read.integer("skipRows", { min: 0 }),
    skipFooter: read.integer("skipFooter", { min: 0 }),
    headerRows: header === undefined ? undefined : Number(header),
    fill: read.boolean("fill"),
    na: na === undefined ? undefined : [na].flat(),
    text: readNames(read, "text") ?? [],
    curves: read.boolean("curves") ?? true,
    by: read.choice("by", ["row", "column"]),
    sheet: read.check("sheet", "a name, or a number from 1", (v) => typeof v === "string" || isCount(v, 1)),
    object: read.string("object"),
    maxBytes: read.number("maxBytes", { above: 0 }),
    keep: readNames(read, "keep"),
    drop: readNames(read, "drop"),
    ids: readNames(read, "id") ?? (arg === undefined ? [] : ["id"]),
    arg,
    values: values ?? [],
  };
}

export function readSeparator(read: OptionReader<"separator">): string | undefined {
  const given = read.string("separator");
  // A shell makes a real tab hard to type.
  const separator = given === "\\t" ? "\t" : given;
  if (separator === undefined || /^[^\w"'.+\r\n\ufeff-]{1,4}$/.test(separator)) return separator;
  throw read.invalid("separator", 'a character that is no part of a word or a number, such as ";" or "\\t"');
}

function isEncoding(label: unknown): boolean {
  try {
    return typeof label === "string" && new TextDecoder(label).encoding !== "";
  } catch {
    return false;
  }
}
