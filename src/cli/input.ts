import { show, suggest } from "../core/options.js";
import type { Curves } from "../curves/curves.js";
import type { ReadOptions } from "../io/options.js";
import { readBatches, readTable } from "../io/read.js";
import type { FileTable } from "../io/report.js";
import type { FileSource } from "../io/source.js";
import { isMissing } from "../table/column.js";
import type { Table } from "../table/table.js";
import { commandError, locate } from "./failure.js";
import { type FileFlags, type GapFlags, readerFlags } from "./flags.js";
import type { Terminal } from "./terminal.js";

/** A file that the command was given, read as its flags say. What the reader guessed is noted on standard error. */
export class Input {
  readonly name: string;
  readonly #source: FileSource;
  readonly #options: ReadOptions;
  readonly #noted = new Set<string>();

  constructor(
    private readonly terminal: Terminal,
    path: string,
    private readonly flags: FileFlags & GapFlags,
  ) {
    this.name = path === "-" ? "standard input" : path;
    this.#source = path === "-" ? terminal.streams.stdin : path;
    const names = readerFlags().map((option) => option.attributeName() as keyof ReadOptions);
    this.#options = Object.fromEntries(names.map((name) => [name, flags[name]]));
  }

  async whole(): Promise<FileTable> {
    try {
      return this.#accept(await readTable(this.#source, { ...this.#options, ...this.terminal.progress("reading") }));
    } catch (error) {
      throw locate(error, this.name);
    }
  }

  /** The work on the batches keeps pace with the reading, so one bar, named `step`, shows both. */
  async *batches(step: string): AsyncGenerator<FileTable> {
    try {
      for await (const batch of readBatches(this.#source, { ...this.#options, ...this.terminal.progress(step) })) {
        yield this.#accept(batch);
      }
    } catch (error) {
      throw locate(error, this.name);
    }
  }

  /** All curve columns, or the one that `--curve` names. */
  curveNames(data: Table, wanted = this.flags.curve): string[] {
    const names = data.curveNames;
    if (names.length === 0) {
      const advice = "name a wide table's columns x_1, x_2, …, or pass --id, --arg and --value for a long one";
      throw commandError("UNKNOWN_COLUMN", `${this.name} holds no curves; ${advice}`);
    }
    if (wanted === undefined) return names;
    if (names.includes(wanted)) return [wanted];
    throw commandError(
      "UNKNOWN_COLUMN",
      `${this.name} has no curve ${show(wanted)} (see --curve); ${suggest(wanted, names)}`,
    );
  }

  curveName(data: Table, wanted?: string): string {
    const names = this.curveNames(data, wanted);
    if (names.length === 1) return names[0];
    throw commandError(
      "UNKNOWN_COLUMN",
      `${this.name} holds the curves ${names.map(show).join(", ")}; pick one with --curve`,
    );
  }

  curves(data: Table): Curves {
    return data.curves(this.curveName(data));
  }

  /** The rows to learn from, which need a value in each of the columns `names`. */
  usableRows(data: Table, curve: string, names: readonly string[]): Table {
    if (this.flags.omitMissing) {
      const complete = completeRows(data, curve, names);
      this.noteOmitted(data.length - complete.length, data.length);
      return complete;
    }
    for (const name of names) {
      const row = data.scalars(name).findIndex(isMissing);
      if (row < 0) continue;
      const problem = `${this.name}: column ${show(name)} is missing in row ${row}`;
      throw commandError("MISSING_VALUES", `${problem}; fill it in, or pass --omit-missing`);
    }
    return data;
  }

  noteOmitted(count: number, total: number): void {
    if (count > 0) this.terminal.note(`${this.name}: left out ${count} of ${total} rows as incomplete`);
  }

  #accept(data: FileTable): FileTable {
    if (data.length === 0) throw commandError("INVALID_FILE", "there are no rows");
    for (const note of data.report.notes) {
      if (!this.#noted.has(note)) this.terminal.note(`${this.name}: ${note}`);
      this.#noted.add(note);
    }
    return data;
  }
}

/** The rows that have a value in each of these columns, and a point on the curve. */
export function completeRows(data: Table, curve: string, names: readonly string[]): Table {
  const { mask } = data.curves(curve);
  const columns = names.map((name) => data.scalars(name));
  return data.filter(
    Array.from(
      { length: data.length },
      (_, row) => mask?.counts[row] !== 0 && !columns.some((cells) => isMissing(cells[row])),
    ),
  );
}
