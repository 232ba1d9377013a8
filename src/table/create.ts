import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { isRecord, readColumns, storeCells } from "./stored.js";
import { Table } from "./table.js";
import type { CellOf, ColumnInput, RowOf } from "./types.js";

/**
 * Makes a table from a copy of row objects. A field that a row lacks is missing there.
 *
 * @example
 * ```ts
 * const plants = table([{ soil: "clay", height: [1, 2, 4] }, { soil: "sand", height: [1, 1, 2] }]);
 * ```
 */
export function table<R extends object>(rows: readonly R[]): Table<{ [Name in keyof R]-?: CellOf<R[Name]> }>;
/**
 * Makes a table from columns of one length: curves, or arrays with one cell a row.
 *
 * @example
 * ```ts
 * const plants = table({ soil: ["clay", "sand"], height: curves([[1, 2, 4], [1, 1, 2]]) });
 * ```
 */
export function table<C extends Record<string, ColumnInput>>(columns: C): Table<RowOf<C>>;
export function table(data: unknown): Table<unknown> {
  return toTable("table", data);
}

/** A new table of rows, of columns, or of another table's columns. */
export function toTable(caller: string, data: unknown): Table {
  if (data instanceof Table) return new Table(data.names.map((name) => [name, data.share(caller, name)]));
  if (!Array.isArray(data)) return new Table(readColumns(caller, data));
  return new Table([...cellsByName(caller, data)].map(([name, cells]) => [name, storeCells(caller, name, cells)]));
}

/** Rows whose names are all different would otherwise take memory by the square of their number. */
const MOST_ABSENT_CELLS = 2 ** 25;

/** Turns row objects, as they come, into one array a field, in order of first appearance. */
export class RowCollector {
  readonly #columns: Map<string, unknown[]>;
  length = 0;
  #present = 0;

  /** @param names - Fields that are to be columns even if no row has them. */
  constructor(
    readonly caller: string,
    names: Iterable<string> = [],
  ) {
    this.#columns = new Map(Array.from(names, (name) => [name, []]));
  }

  get width(): number {
    return this.#columns.size;
  }

  add(row: unknown): void {
    if (!isRecord(row)) {
      const problem = `row ${this.length} must be an object such as { group: "a", dose: 1 }, got ${show(row)}`;
      throw new TensorFdaError("INVALID_INPUT", this.caller, problem);
    }
    for (const name of Object.keys(row)) {
      let cells = this.#columns.get(name);
      if (!cells) this.#columns.set(name, (cells = []));
      while (cells.length < this.length) cells.push(null);
      cells.push(row[name]);
      this.#present++;
    }
    if (this.width * ++this.length > 20 * this.#present + MOST_ABSENT_CELLS) {
      const problem = `the first ${this.length} rows have ${this.width} different fields and few in common; use one row a point`;
      throw new TensorFdaError("TOO_LARGE", this.caller, problem);
    }
  }

  finish(): Map<string, unknown[]> {
    for (const cells of this.#columns.values()) while (cells.length < this.length) cells.push(null);
    return this.#columns;
  }
}

export function cellsByName(caller: string, rows: readonly unknown[]): Map<string, unknown[]> {
  const collector = new RowCollector(caller);
  for (const row of rows) collector.add(row);
  return collector.finish();
}
