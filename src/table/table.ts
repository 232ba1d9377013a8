import { TensorFdaError } from "../../kernels/runtime/error.js";
import { DisposableResult } from "../core/disposable.js";
import { runJob, type RunOptions } from "../core/job.js";
import { isList, readOptions, show, suggest } from "../core/options.js";
import { Curves, readRows } from "../curves/curves.js";
import type { HostValues } from "../curves/views/dense.js";
import { cellAt, cellsOf, type Scalar, type ScalarColumn, takeCells } from "./column.js";
import { type CurveCell, curveCell } from "./curve-cells.js";
import { groupRows } from "./groups.js";
import { withLevels } from "./levels.js";
import { sortedRows } from "./order.js";
import { describeTable, ROWS_SHOWN } from "./print.js";
import { isRecord, jsonRows, lazyRow, lengthOf, readColumns, type Stored, wrongType } from "./stored.js";
import type { Column, ColumnInput, ColumnName, ColumnType, Extended, Row, RowOf } from "./types.js";

/** Options of `Table.sort`. */
export interface SortOptions {
  /** Whether the largest comes first: one flag for all keys, or one a key. Default `false`. */
  descending?: boolean | readonly boolean[];
}

/** Options of `Table.format`. */
export interface TableFormatOptions extends RunOptions {
  /** How many rows to show. Default 10. */
  rows?: number;
  /** Significant digits of numbers. Default 4. */
  digits?: number;
}

/** The rows of a table that agree in the grouping columns. */
export interface Group<R = Row> {
  /** Their cells in those columns. */
  key: Partial<R>;
  /** Their row numbers in the whole table. */
  rows: number[];
  /** The rows themselves. */
  table: Table<R>;
}

/**
 * An immutable table whose columns hold scalars or curves. Made by `table`; `R` is the type of a row.
 * It has its own hold on its curves: disposing a table leaves the curves it was made from, and other tables, usable.
 */
export class Table<R = Row> extends DisposableResult {
  /** The number of rows. */
  readonly length: number;
  /** The names of the columns, in order. */
  readonly names: readonly string[];
  /** @internal */
  readonly stored: ReadonlyMap<string, Stored>;
  readonly #cells = new Map<string, readonly Scalar[]>();

  /** @internal Takes over the curves among the columns, which all have one length. */
  constructor(columns: Iterable<readonly [string, Stored]>) {
    // Collecting a table must not free a column that someone still uses; each has its own finaliser.
    super([]);
    this.stored = new Map(columns);
    this.names = Object.freeze([...this.stored.keys()]);
    this.length = this.names.length > 0 ? lengthOf(this.find("table", this.names[0])) : 0;
  }

  /** The names of the columns that hold curves. */
  get curveNames(): string[] {
    return this.names.filter((name) => this.stored.get(name) instanceof Curves);
  }

  /** What a column holds. */
  typeOf(name: ColumnName<R>): ColumnType {
    const column = this.find("typeOf", name);
    return column instanceof Curves ? "curves" : column.type;
  }

  /** A column: its curves, which stay the table's to dispose, or an array of its cells. */
  column<Name extends ColumnName<R>>(name: Name): Column<R[Name]> {
    const column = this.find("column", name);
    if (column instanceof Curves) return column as Column<R[Name]>;
    if (!this.#cells.has(name)) this.#cells.set(name, cellsOf(column));
    return this.#cells.get(name) as Column<R[Name]>;
  }

  /** A column that must hold curves; without a name, the only one that does. It stays the table's to dispose. */
  curves(name?: ColumnName<R>): Curves {
    return this.findCurves("curves", name);
  }

  /** A column that must not hold curves. */
  scalars(name: ColumnName<R>): readonly Scalar[] {
    this.findScalars("scalars", name);
    return this.column(name) as readonly Scalar[];
  }

  /** A column that must hold numbers, with NaN where missing. */
  numbers(name: ColumnName<R>): number[] {
    return Array.from(this.findNumbers("numbers", name));
  }

  /** The ordered levels of a text column, those that no row holds included; `undefined` if it has none. */
  levels(name: ColumnName<R>): readonly string[] | undefined {
    const column = this.find("levels", name);
    return column instanceof Curves || column.type !== "string" ? undefined : column.levels;
  }

  /**
   * The table with an order for the values of text columns, which `sort`, named contrasts, legends and facets follow.
   * `null` takes a column's levels away.
   *
   * @example
   * ```ts
   * const ordered = plants.withLevels({ dose: ["low", "medium", "high"] });
   * ```
   */
  withLevels(levels: { readonly [Name in ColumnName<R>]?: readonly string[] | null }): Table<R> {
    if (!isRecord(levels)) {
      const problem = `levels must be an object such as { dose: ["low", "high"] }, got ${show(levels)}`;
      throw new TensorFdaError("INVALID_INPUT", "withLevels", problem);
    }
    const ordered = new Map<string, Stored>();
    for (const [name, given] of Object.entries(levels)) {
      const column = this.findScalars("withLevels", name);
      if (column.type !== "string") throw wrongType("withLevels", name, column, "text");
      if (given !== undefined) ordered.set(name, withLevels("withLevels", name, column, given));
    }
    return new Table(this.names.map((name) => [name, ordered.get(name) ?? this.share("withLevels", name)]));
  }

  /** The rows with these numbers (from 0; any order, repeats allowed), or where one boolean a row is true. */
  take(rows: ArrayLike<number> | readonly boolean[]): Table<R> {
    return this.#take("take", readRows("take", rows, this.length));
  }

  /** The rows that pass a test, or where one boolean a row is true. */
  filter(keep: ((row: R, index: number) => boolean) | readonly boolean[]): Table<R> {
    const flags: unknown = typeof keep === "function" ? this.#mapRows(keep) : keep;
    const wrong = Array.isArray(flags) ? flags.findIndex((flag) => typeof flag !== "boolean") : 0;
    if (wrong >= 0) {
      const got = Array.isArray(flags) ? `${show(flags[wrong])} for row ${wrong}` : show(keep);
      throw new TensorFdaError("INVALID_INPUT", "filter", `the test must give true or false for each row, got ${got}`);
    }
    return this.#take("filter", readRows("filter", flags, this.length));
  }

  /** The rows in order of one or more columns, or of a function of the row. Levels and ties keep their order; missing is last. */
  sort(
    by: ColumnName<R> | readonly ColumnName<R>[] | ((row: R, index: number) => Scalar),
    options?: SortOptions,
  ): Table<R> {
    const read = readOptions("sort", options, ["descending"]);
    const keys =
      typeof by === "function"
        ? [new Table(readColumns("sort", { key: this.#mapRows(by) })).findScalars("sort", "key")]
        : listOf(by).map((name) => this.findScalars("sort", name));
    const given = read.raw("descending") ?? false;
    const flags: unknown[] = Array.isArray(given) ? given : keys.map(() => given);
    if (flags.length !== keys.length || flags.some((flag) => typeof flag !== "boolean")) {
      throw read.invalid("descending", `true, false, or ${keys.length} of them`);
    }
    return this.#take("sort", sortedRows(keys, flags as boolean[], this.length));
  }

  /** The table with columns added, or replaced in place: curves, one cell a row, or a function of the row. */
  withColumns<C extends Record<string, ColumnInput | ((row: R, index: number) => Scalar | CurveCell | undefined)>>(
    columns: C,
  ): Table<Extended<R, RowOf<C>>> {
    const length = this.names.length > 0 ? this.length : undefined;
    const added = readColumns("withColumns", columns, length, (make) => this.#mapRows(make));
    const kept = this.names.map((name) => [name, added.get(name) ?? this.share("withColumns", name)] as const);
    return new Table([...kept, ...added]);
  }

  /** Only these columns, in this order. */
  select<Name extends ColumnName<R>>(names: readonly Name[]): Table<Pick<R, Name>> {
    return new Table([...new Set(listOf(names))].map((name) => [name, this.share("select", name)]));
  }

  /** All columns but these. */
  drop<Name extends ColumnName<R>>(names: readonly Name[]): Table<Omit<R, Name>> {
    const dropped = new Set<string>(listOf(names));
    for (const name of dropped) this.find("drop", name);
    return new Table(this.names.filter((name) => !dropped.has(name)).map((name) => [name, this.share("drop", name)]));
  }

  /** The table with columns renamed, as `{ old: "new" }`. */
  rename(names: Partial<Record<ColumnName<R>, string>>): Table {
    const changes = new Map<string, unknown>(Object.entries(names ?? {}));
    for (const name of changes.keys()) this.find("rename", name);
    const renamed = this.names.map((name) => changes.get(name) ?? name);
    const seen = new Set<unknown>();
    for (const name of renamed) {
      if (typeof name !== "string" || seen.has(name)) {
        throw new TensorFdaError("INVALID_INPUT", "rename", `names must be distinct strings, got ${show(name)}`);
      }
      seen.add(name);
    }
    return new Table(this.names.map((name, j) => [renamed[j] as string, this.share("rename", name)]));
  }

  /** One group for each combination of cells in these columns, in order of first appearance. See also `summarize`. */
  groupBy(by: ColumnName<R> | readonly ColumnName<R>[]): Group<R>[] {
    const names = listOf(by);
    const keys = names.map((name) => this.findScalars("groupBy", name));
    return groupRows(keys, this.length).map((members) => {
      const key = Object.fromEntries(names.map((name, k) => [name, cellAt(keys[k], members[0])])) as Partial<R>;
      return { key, rows: Array.from(members), table: this.#take("groupBy", members) };
    });
  }

  /** One object a row. A curve cell is a sample of one curve. */
  toRows(): R[] {
    const columns = this.names.map((name) => [name, this.find("toRows", name)] as const);
    const cell = (column: Stored, row: number): Scalar | Curves =>
      column instanceof Curves ? curveCell(column, row) : cellAt(column, row);
    return Array.from(
      { length: this.length },
      (_, row) => Object.fromEntries(columns.map(([name, column]) => [name, cell(column, row)])) as R,
    );
  }

  /** All columns by name, as `column` gives them. */
  toColumns(): { [Name in keyof R]: Column<R[Name]> } {
    const entries = this.names.map((name) => [name, this.column(name as ColumnName<R>)]);
    return Object.fromEntries(entries) as { [Name in keyof R]: Column<R[Name]> };
  }

  /** Row objects with each curve as `{ grid, values }`, which `readTable` reads back. Curves must be on the host. */
  toJSON(): Record<string, unknown>[] {
    return jsonRows(
      this.names.map((name) => [name, this.find("toJSON", name)]),
      this.length,
    );
  }

  /** @internal The first rows, with a sparkline for each curve that is not on a GPU; see also `format`. */
  protected override describe(): string {
    return describeTable(this.stored, this.length, {}, (x) => x.peek(ROWS_SHOWN));
  }

  /** The same as `toString`, after reading from the device what the sparklines need. */
  async format(options?: TableFormatOptions): Promise<string> {
    return runJob("format", options, ["rows", "digits"], async (job, read) => {
      const rows = Math.min(this.length, read.integer("rows", { min: 0 }) ?? ROWS_SHOWN);
      const digits = read.integer("digits", { min: 1, max: 17 });
      const heads = new Map<Curves, HostValues>();
      for (const x of this.curveNames.map((name) => this.findCurves("format", name))) {
        if (!x.ragged) heads.set(x, await job.own(x.slice(0, rows)).dense(job, "float64"));
      }
      return this.withNotes(describeTable(this.stored, this.length, { rows, digits }, (x) => heads.get(x)));
    });
  }

  /** Frees the device memory of the table's curve columns. */
  override dispose(): void {
    for (const column of this.stored.values()) if (column instanceof Curves) column.dispose();
    super.dispose();
  }

  /** @internal */
  override shownAs(): string {
    return "a table";
  }

  /** @internal The lookups name `caller` in their errors. */
  find(caller: string, name: unknown): Stored {
    this.assertLive(caller, "the table");
    const column = this.stored.get(name as string);
    if (column) return column;
    const problem = `there is no column ${show(name)}; ${suggest(String(name), this.names)}`;
    throw new TensorFdaError("UNKNOWN_COLUMN", caller, problem);
  }

  /** @internal A column for another table to take over. */
  share(caller: string, name: string): Stored {
    const column = this.find(caller, name);
    return column instanceof Curves ? this.findCurves(caller, name).share() : column;
  }

  /** @internal */
  findCurves(caller: string, name?: string): Curves {
    const names = name === undefined ? this.curveNames : [name];
    if (names.length !== 1) {
      const problem = names.length
        ? `the table has ${names.length} curve columns; ${suggest("", names)}`
        : "the table has no curve column; make one with gather (wide data) or nest (long data)";
      throw new TensorFdaError("UNKNOWN_COLUMN", caller, problem);
    }
    const column = this.find(caller, names[0]);
    if (!(column instanceof Curves)) throw wrongType(caller, names[0], column, "curves");
    column.assertLive(caller, `column ${show(names[0])}`);
    return column;
  }

  /** @internal */
  findScalars(caller: string, name: string): ScalarColumn {
    const column = this.find(caller, name);
    if (column instanceof Curves) throw wrongType(caller, name, column, "one value a row");
    return column;
  }

  /** @internal Never write to the result. */
  findNumbers(caller: string, name: string): Float64Array {
    const column = this.find(caller, name);
    if (column instanceof Curves || column.type !== "number") throw wrongType(caller, name, column, "numbers");
    return column.values;
  }

  #take(caller: string, rows: Int32Array): Table<R> {
    return new Table(
      this.names.map((name) => {
        const column = this.find(caller, name);
        return [name, column instanceof Curves ? column.take(rows) : takeCells(column, rows)];
      }),
    );
  }

  #mapRows<T>(visit: (row: R, index: number) => T): T[] {
    const columns = [...this.stored];
    return Array.from({ length: this.length }, (_, index) => visit(lazyRow(columns, index) as R, index));
  }
}

/** One name or several, as a list. */
function listOf<Name extends string>(names: Name | readonly Name[]): readonly Name[] {
  return isList(names) ? (names as readonly Name[]) : [names as Name];
}

/** Checks an argument that must be a table. */
export function expectTable(caller: string, name: string, value: unknown): asserts value is Table {
  if (!(value instanceof Table)) {
    const advice = value instanceof Curves ? "table({ x: curves })" : "table(rows) or readTable(file)";
    const problem = `${name} must be a table, got ${show(value)}; make one with ${advice}`;
    throw new TensorFdaError("INVALID_INPUT", caller, problem);
  }
  value.assertLive(caller, name);
}
