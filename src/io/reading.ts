import { formatBytes, messageOf, TensorFdaError } from "../../kernels/runtime/error.js";
import type { Job } from "../core/job.js";
import { escapeControls, show, suggest } from "../core/options.js";
import { advise } from "../table/advice.js";
import { type ByteStream, readAll } from "./bytes.js";
import type { ReadSettings } from "./options.js";
import type { ReadReport } from "./report.js";
import { type CurvePlan, planCurves } from "../table/gather.js";

/** The limits that docs/files.md states. */
export const LIMITS = {
  /** Of delimited text or JSON Lines read into one table. */
  textBytes: 2 ** 33,
  /** Of a format that is held in memory whole. */
  wholeBytes: 2 ** 30,
  /** Of one line of text, or one JSON document. */
  lineBytes: 2 ** 28,
  /** Compressed data may grow to `bytes` freely, and beyond that to `ratio` times their size. */
  expansion: { bytes: 2 ** 28, ratio: 200 },
  rows: 2 ** 26,
  columns: 2 ** 20,
  cells: 2 ** 29,
  /** Of distinct strings, which live on the JavaScript heap. */
  stringBytes: 2 ** 29,
  depth: 1000,
};

/** What a caller within the package knows beyond the options. */
export interface ReadingHints {
  /** A reader that can stream hands a table over once it has this many cells. */
  batchCells?: number;
  /** Whether a table without curves would be of no use, so that a grid in its first column is taken as one. */
  needsCurves?: boolean;
  /** Columns that are no points of a curve, if the file has them. */
  labels?: readonly string[];
}

/** One reading of one file: its options, and what has been found out so far. */
export class Reading {
  readonly caller: string;
  readonly report: ReadReport = { format: "csv", skippedRows: 0, layout: "table", curves: [], notes: [] };
  /** The file's columns behind each gathered curve column. */
  readonly sources = new Map<string, string[]>();
  /** The column that holds row names, which label the curves. */
  rowNames?: string;
  /** How a message names a row of the table, where the file has lines. */
  placeOf?: (row: number) => string;
  /** Of the table being built. */
  stringBytes = 0;

  /** The columns behind each curve that `drop` names. */
  readonly leftOut = new Map<string, string[]>();
  /** The time zone that the file states for the values of a column of dates. */
  readonly timeZones = new WeakMap<object, string>();
  /** Whether the table at hand is one of several batches. */
  isPartial = false;
  batchCells: number;
  readonly needsCurves: boolean;
  readonly labels: readonly string[];

  constructor(
    readonly job: Job,
    readonly settings: ReadSettings,
    { batchCells = Infinity, needsCurves = false, labels = [] }: ReadingHints,
  ) {
    this.caller = job.caller;
    [this.batchCells, this.needsCurves, this.labels] = [batchCells, needsCurves, labels];
  }

  /** The curves that names such as `x_1, x_2` form, if the options allow any. Empty `candidates` stay out of them. */
  planCurves(names: string[], candidates: string[], isNumeric: (columns: number[]) => boolean): CurvePlan[] {
    const { curves, arg, by, dateOrder, keep, drop = [] } = this.settings;
    if (!curves || arg !== undefined || by === "column") return [];
    const sourcesOf = ({ columns }: CurvePlan): string[] => columns.map((j) => names[j]);
    const planFor = (isTaken: (name: string) => boolean): CurvePlan[] => {
      const taken = candidates.map((name) => (isTaken(name) ? name : ""));
      return planCurves(this.caller, taken, isNumeric, dateOrder, names);
    };
    const isOpen = (name: string): boolean => !drop.includes(name) && !this.labels.includes(name);
    let plans = planFor(isOpen);
    if (keep) {
      const kept = new Set([...keep, ...plans.filter(({ name }) => keep.includes(name)).flatMap(sourcesOf)]);
      plans = planFor((name) => isOpen(name) && kept.has(name));
    }
    for (const plan of plans) (drop.includes(plan.name) ? this.leftOut : this.sources).set(plan.name, sourcesOf(plan));
    return plans.filter(({ name }) => !drop.includes(name));
  }

  note(sentence: string): void {
    this.job.note(sentence);
  }

  invalid(problem: string, cause?: unknown): TensorFdaError {
    return new TensorFdaError("INVALID_FILE", this.caller, problem, cause === undefined ? undefined : { cause });
  }

  /** Our own errors pass; what a library throws means that the file is damaged. */
  damaged(what: string, cause: unknown): TensorFdaError {
    if (cause instanceof TensorFdaError) return cause;
    if (/call stack|too much recursion/i.test(messageOf(cause))) {
      return this.tooLarge(
        `the ${what} is nested too deeply, near the limit of ${LIMITS.depth} levels; save only the data`,
      );
    }
    const detail = escapeControls(messageOf(cause).slice(0, 120));
    return this.invalid(`the ${what} is damaged or cut short${detail && ` (${detail})`}; get a new copy`, cause);
  }

  /** An option names a part, such as a sheet, that the file lacks. */
  lacks(what: string, name: string | number, known: readonly string[]): TensorFdaError {
    return new TensorFdaError("INVALID_OPTION", this.caller, `${what} ${show(name)}; ${suggest(String(name), known)}`);
  }

  tooLarge(problem: string): TensorFdaError {
    return new TensorFdaError("TOO_LARGE", this.caller, problem);
  }

  /** Refuses more bytes than `maxBytes` or, without that option, than `limit`. */
  assertBytes(bytes: number, limit: number): void {
    const allowed = this.settings.maxBytes ?? limit;
    if (bytes <= allowed) return;
    const advice = advise("maxBytes", 2 ** Math.ceil(Math.log2(Math.min(2 ** 50, 2 * bytes))));
    throw this.tooLarge(
      `the data exceed the limit of ${formatBytes(allowed)}; to read more, raise it, as with ${advice}`,
    );
  }

  /** Refuses data that `packed` bytes of a file cannot plausibly hold. */
  assertExpansion(bytes: number, packed: number): void {
    this.assertBytes(bytes, Math.max(LIMITS.expansion.bytes, LIMITS.expansion.ratio * packed));
  }

  assertShape(rows: number, columns: number): void {
    if (rows <= LIMITS.rows && columns <= LIMITS.columns && rows * columns <= LIMITS.cells) return;
    const limits = `${LIMITS.rows} rows, ${LIMITS.columns} columns and ${LIMITS.cells} cells`;
    throw this.tooLarge(`${rows} rows of ${columns} columns pass the limits of ${limits}; read the data in parts`);
  }

  /** Counts a string that the table will keep, as running out of heap cannot be caught. */
  countText(text: string): void {
    this.stringBytes += text.length + 24;
    if (this.stringBytes <= LIMITS.stringBytes) return;
    throw this.tooLarge(`the text cells pass the limit of ${formatBytes(LIMITS.stringBytes)}; read the data in parts`);
  }

  /** The stream, refused once it is known to pass the limit. */
  async *limited({ chunks, size = 0 }: ByteStream, limit: number): AsyncGenerator<Uint8Array> {
    let total = 0;
    for await (const chunk of chunks) {
      this.assertBytes(Math.max(size, (total += chunk.length)), limit);
      yield chunk;
    }
  }

  whole(input: ByteStream): Promise<Uint8Array> {
    return readAll(this.caller, { chunks: this.limited(input, LIMITS.wholeBytes) }, Infinity);
  }
}
