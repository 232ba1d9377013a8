import { writePath } from "#files";
import { show } from "../core/options.js";
import { batchToCsv } from "../io/write-csv.js";
import { claimName } from "../estimator/parameters.js";
import type { Scalar } from "../table/column.js";
import { spread } from "../table/spread.js";
import type { Table } from "../table/table.js";
import { commandError } from "./failure.js";
import type { Terminal } from "./terminal.js";

export interface OutputFlags {
  out?: string;
  json?: boolean;
}

/** The cells that are turned into text at a time. */
const PIECE_CELLS = 2 ** 17;

/** Where a command's table goes, and in which format: standard output, or the file of `--out` by its extension. */
export class Output {
  readonly isJson: boolean;
  readonly #path: string | undefined;

  constructor(
    private readonly terminal: Terminal,
    { out, json = false }: OutputFlags,
  ) {
    this.#path = out === "-" ? undefined : out;
    this.isJson = json || /\.json$/i.test(out ?? "");
    if (/\.(xlsx?|parquet|arrow|feather|np[yz]|rd[as]|rdata|jsonl|ndjson|gz|bz2|xz|zip)$/i.test(out ?? "")) {
      throw commandError("INVALID_OPTION", `--out is ${show(out)}, but only .csv, .tsv and .json files can be written`);
    }
  }

  /** A file appears whole or not at all. */
  async write(pieces: AsyncIterable<string> | Iterable<string>): Promise<void> {
    if (this.#path !== undefined) return writePath("tensorfda", this.#path, pieces);
    for await (const piece of pieces) await this.terminal.write(piece);
  }

  /** Batches with the same columns, as CSV or as a JSON array of row objects. */
  writeTables(tables: AsyncIterable<Table> | Iterable<Table>): Promise<void> {
    const separator = /\.tsv$/i.test(this.#path ?? "") ? "\t" : ",";
    return this.write(this.isJson ? asJson(slices(tables)) : asCsv(slices(tables), separator));
  }
}

async function* slices(tables: AsyncIterable<Table> | Iterable<Table>): AsyncGenerator<Table> {
  for await (const data of tables) {
    const width = data.curveNames.reduce((sum, name) => sum + data.curves(name).points.length, data.names.length);
    const step = Math.ceil(PIECE_CELLS / width);
    for (let from = 0; from < data.length; from += step) {
      yield data.take(Int32Array.from({ length: Math.min(step, data.length - from) }, (_, i) => from + i));
    }
  }
}

async function* asCsv(tables: AsyncIterable<Table>, separator: string): AsyncGenerator<string> {
  let isFirst = true;
  for await (const data of tables) {
    const { header, rows } = await batchToCsv(data, { separator });
    yield isFirst ? header + rows : rows;
    isFirst = false;
  }
}

async function* asJson(tables: AsyncIterable<Table>): AsyncGenerator<string> {
  let opening = "[\n";
  for await (const data of tables) {
    const flat = data.curveNames.length > 0 ? await spread(data) : data;
    yield (
      opening +
      flat
        .toRows()
        .map((row) => JSON.stringify(row))
        .join(",\n")
    );
    opening = ",\n";
  }
  yield "\n]\n";
}

/** The table's columns other than curves, then the added ones, renamed where their names are taken. */
export function besideScalars(data: Table, added: readonly (readonly [string, readonly Scalar[]])[]): Table {
  const scalars = data.drop(data.curveNames);
  const taken = new Set(scalars.names);
  return scalars.withColumns(
    Object.fromEntries(added.map(([name, cells]) => [claimName(name, taken), cells])),
  ) as Table;
}
