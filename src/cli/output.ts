import { writePath } from "#files";
import { show } from "../core/options.js";
import { tablesAsText } from "../io/table-text.js";
import type { Table } from "../table/table.js";
import { commandError } from "./failure.js";
import type { Terminal } from "./terminal.js";

export interface OutputFlags {
  out?: string;
  json?: boolean;
}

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
    return this.write(tablesAsText(tables, this.isJson ? undefined : separator));
  }
}

export function expectSvgName(flag: string, path: string | undefined): void {
  if (path === undefined || !/\.(png|jpe?g|pdf|gif|webp|tiff?|eps)$/i.test(path)) return;
  throw commandError("INVALID_OPTION", `plots are SVG, but ${flag} is ${show(path)}; give a name that ends in .svg`);
}
