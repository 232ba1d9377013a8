import { group } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { isList, type OptionReader, show, suggest } from "../../core/options.js";
import { type Curves, expectOneChannel, type Id } from "../../curves/curves.js";
import { levelsOf } from "../../table/column.js";
import { levelCodes } from "../../table/levels.js";
import { Table } from "../../table/table.js";

// TypeScript takes a subclass, such as FileTable, for a `Table` but not for a `Table<unknown>`.
/** What a mark draws: curves, or a table with a curve column. */
export type PlotData = Curves | Table | Table<unknown>;

/** What is known of one curve: its `id`, and the scalar columns of its row if it comes from a table. */
export type CurveRow = Readonly<Record<string, unknown>>;

/** One value a curve: the name of a column (`"id"` is always there), a list, or a function of the curve's row. */
export type PerCurve<T = unknown> = string | ArrayLike<T> | ((row: CurveRow, index: number) => T);

/** A `PerCurve` option, read. */
export interface Column {
  values: unknown[];
  /** Its name, if it was a column of the data. */
  name?: string;
  /** The order of its values, if it comes from a table's column that has one. */
  levels?: readonly string[];
}

/** The rows behind a mark, and the reading of options that refer to them. */
export class Sample {
  readonly #columns: ReadonlyMap<string, ArrayLike<unknown>>;
  #rows?: CurveRow[];

  constructor(
    readonly caller: string,
    ids: readonly Id[],
    columns: Iterable<[string, ArrayLike<unknown>]> = [],
  ) {
    this.#columns = new Map([["id", ids], ...columns]);
  }

  get length(): number {
    return (this.#columns.get("id") as ArrayLike<unknown>).length;
  }

  get rows(): CurveRow[] {
    const columns = [...this.#columns];
    return (this.#rows ??= Array.from({ length: this.length }, (_, i) =>
      Object.fromEntries(columns.map(([name, values]) => [name, values[i]])),
    ));
  }

  has(name: string): boolean {
    return this.#columns.has(name);
  }

  /** The values of a `PerCurve` option; `undefined` if it is absent. */
  column(option: string, given: unknown): Column | undefined {
    if (given === undefined || given === null) return undefined;
    if (typeof given === "function") return { values: this.rows.map(given as (row: CurveRow) => unknown) };
    if (typeof given === "string") {
      const cells = this.#named(option, given);
      return { values: Array.from(cells), name: given, levels: levelsOf(cells) };
    }
    if (!isList(given)) {
      const problem = `${option} must be a column's name, one value a curve or a function, got ${show(given)}`;
      throw new TensorFdaError("INVALID_OPTION", this.caller, problem);
    }
    if (given.length === this.length) return { values: Array.from(given), levels: levelsOf(given) };
    const problem = `${option} has ${given.length} values for ${this.length} curves`;
    throw new TensorFdaError("SHAPE_MISMATCH", this.caller, problem);
  }

  #named(option: string, name: string): ArrayLike<unknown> {
    const values = this.#columns.get(name);
    if (values) return values;
    const problem = `${option} is ${show(name)}, which is not a scalar column; ${suggest(name, [...this.#columns.keys()])}`;
    throw new TensorFdaError("UNKNOWN_COLUMN", this.caller, problem);
  }
}

/** Curves with their name, if they are a column, and their rows. */
export interface Source {
  sample: Sample;
  x: Curves;
  name?: string;
}

export function readSource(read: OptionReader<"curve">, data: unknown): Source {
  if (data instanceof Table) return fromTable(read.caller, data as Table, read.string("curve"));
  expectOneChannel(read.caller, "data, if not a table,", data);
  if (read.raw("curve") !== undefined) throw read.invalid("curve", "left out unless the data is a table");
  return { sample: new Sample(read.caller, data.ids), x: data };
}

/** Two samples, as a pair or as two columns of a table. Either may be a single curve that stands for all rows. */
export function readPair(read: OptionReader<"curves">, data: unknown): [Source, Source] {
  const { caller } = read;
  if (data instanceof Table) {
    const names = read.raw("curves");
    if (!Array.isArray(names) || names.length !== 2 || names.some((name) => typeof name !== "string")) {
      throw read.invalid("curves", "the names of two curve columns");
    }
    return [fromTable(caller, data as Table, names[0] as string), fromTable(caller, data as Table, names[1] as string)];
  }
  if (!Array.isArray(data) || data.length !== 2) {
    throw new TensorFdaError("INVALID_INPUT", caller, `data must be a table or a pair of curves, got ${show(data)}`);
  }
  if (read.raw("curves") !== undefined) throw read.invalid("curves", "left out unless the data is a table");
  const [a, b] = data as unknown[];
  expectOneChannel(caller, "data[0]", a);
  expectOneChannel(caller, "data[1]", b);
  if (a.length !== b.length && Math.min(a.length, b.length) > 1) {
    const problem = `the samples have ${a.length} and ${b.length} curves; they must be as many, or one a single curve`;
    throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
  }
  const sample = new Sample(caller, (a.length >= b.length ? a : b).ids);
  return [
    { sample, x: a },
    { sample, x: b },
  ];
}

function fromTable(caller: string, table: Table, given: string | undefined): Source {
  const x = table.findCurves(caller, given);
  const { curveNames } = table;
  const name = given ?? curveNames[0];
  expectOneChannel(caller, `column ${show(name)}`, x);
  const scalars = table.names.filter((other) => !curveNames.includes(other));
  return {
    sample: new Sample(
      caller,
      x.ids,
      scalars.map((other) => [other, table.scalars(other)]),
    ),
    x,
    name,
  };
}

/** What orders a column's rows: its values, or their places among its levels. */
export function sortKeys({ values, levels }: Column): readonly unknown[] {
  return levels ? Array.from(levelCodes(values as (string | null)[], levels)) : values;
}

/** The rows that agree in all the given columns, in order of first appearance. */
export function partition(length: number, columns: readonly (Column | undefined)[]): number[][] {
  let parts = [Array.from({ length }, (_, row) => row)];
  for (const column of columns) {
    if (column) parts = parts.flatMap((rows) => [...group(rows, (row) => column.values[row] ?? NaN).values()]);
  }
  return parts;
}
