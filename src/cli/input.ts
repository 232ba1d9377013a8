import { statSync } from "node:fs";
import { show, suggest } from "../core/options.js";
import type { Curves } from "../curves/curves.js";
import type { ReadOptions } from "../io/options.js";
import { readFiles } from "../io/read.js";
import type { FileTable } from "../io/report.js";
import { isMissing } from "../table/column.js";
import { completeRows } from "../table/complete-rows.js";
import type { Table } from "../table/table.js";
import { commandError, forTheCommand, locate } from "./failure.js";
import type { FileFlags, GapFlags } from "./flags.js";
import { readerOptions } from "./options.js";
import { asFlags, likelyLong } from "./other-readings.js";
import { expandPaths } from "./paths.js";
import type { Terminal } from "./terminal.js";

/** A file that the command was given, read as its flags say. What the reader guessed is noted on standard error. */
export class Input {
  readonly name: string;
  readonly #files: string | string[];
  readonly #options: ReadOptions;
  readonly #noted = new Set<string>();

  /** @param paths - Several, or a folder, are read as one table. */
  constructor(
    private readonly terminal: Terminal,
    paths: string | readonly string[],
    private readonly flags: FileFlags & GapFlags & { label?: string },
  ) {
    const given = [paths].flat();
    this.name = given.length > 1 ? `${given.length} paths` : given[0] === "-" ? "standard input" : given[0];
    this.#files = expandPaths(given);
    this.#options = readerOptions(flags);
  }

  /** A pipe is not. */
  isRereadable(): boolean {
    return [this.#files].flat().every((path) => path !== "-" && statSync(path, { throwIfNoEntry: false })?.isFile());
  }

  async whole(): Promise<FileTable> {
    const data = await this.silently(this.terminal.progress("reading"));
    try {
      return this.#accept(data);
    } catch (error) {
      throw locate(error, this.name);
    }
  }

  /** The whole table, under further options, with its notes left to the caller. */
  async silently(options?: ReadOptions): Promise<FileTable> {
    const tables: FileTable[] = [];
    try {
      for await (const table of this.#read("readTable", options)) tables.push(table);
    } catch (error) {
      throw locate(error, this.name);
    }
    return tables[0];
  }

  /** The work on the batches keeps pace with the reading, so one bar, named `step`, shows both. */
  async *batches(step: string): AsyncGenerator<FileTable> {
    try {
      for await (const batch of this.#read("readBatches", this.terminal.progress(step))) yield this.#accept(batch);
    } catch (error) {
      throw locate(error, this.name);
    }
  }

  #read(caller: "readTable" | "readBatches", options?: ReadOptions): AsyncIterable<FileTable> {
    const { label } = this.flags;
    const source = this.#files === "-" ? this.terminal.streams.stdin : this.#files;
    const hints = { needsCurves: true, labels: label === undefined ? [] : [label] };
    return readFiles(caller, source, { ...this.#options, ...options }, hints);
  }

  /** All curve columns, or the one that `--curve` names. */
  curveNames(data: Table, wanted = this.flags.curve): string[] {
    const names = data.curveNames;
    if (names.length === 0) {
      const advice = "name a wide table's columns x_1, x_2, …, or pass --id, --arg and --value for a long one";
      const long = likelyLong(data);
      throw commandError(
        "UNKNOWN_COLUMN",
        `${this.name} holds no curves; ${advice}${long ? `, such as ${asFlags(long)}` : ""}`,
      );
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
      const complete = completeRows(data, data.curves(curve), names);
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
      if (!this.#noted.has(note)) this.terminal.note(`${this.name}: ${forTheCommand(note)}`);
      this.#noted.add(note);
    }
    return data;
  }
}
