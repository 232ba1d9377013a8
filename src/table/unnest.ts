import { inBlocks, type KernelContext, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { runJob } from "../core/job.js";
import type { OptionReader } from "../core/options.js";
import type { Curves } from "../curves/curves.js";
import { nearestColumns, unionOfGrids } from "../curves/snap.js";
import { freeName, type ScalarColumn, scalarColumn, takeCells } from "./column.js";
import { CURVE_COLUMN_OPTIONS, type CurveColumnOptions, type HostColumn, onHost } from "./evaluate-columns.js";
import { type LongShape, shapeOf } from "./long-rows.js";
import { readCurveSelection } from "./selection.js";
import { expectTable, Table } from "./table.js";

/** Options of `unnest`. Curve columns that `columns` does not select are left out. */
export interface UnnestOptions extends CurveColumnOptions {
  /** The name of the column of grid points. Default: the one that `nest` read, or else `"arg"`. */
  arg?: string;
  /**
   * The column that tells the curves apart, added with the curves' ids if the table has none of this name; `false`
   * adds none. By default `"id"` is added unless the table has its ids in a column.
   */
  id?: string | false;
  /** Whether a point where no selected curve has a value gets a row. Default `"drop"`; an empty curve keeps one row. */
  gaps?: "drop" | "keep";
}

const MOST_ROWS = 2 ** 27;

/**
 * Turns curve columns into a long table, one row for each curve and point, and repeats the other columns.
 * It undoes `nest` exactly.
 *
 * @example
 * ```ts
 * const long = await unnest(nested); // subject, day, weight
 * ```
 */
export async function unnest<R>(data: Table<R>, options?: UnnestOptions): Promise<Table> {
  return runJob("unnest", options, [...CURVE_COLUMN_OPTIONS, "arg", "id", "gaps"], async (job, read) => {
    expectTable("unnest", "data", data);
    const selected = readCurveSelection(read, data);
    const keepGaps = read.choice("gaps", ["drop", "keep"]) === "keep";
    const first = data.findCurves("unnest", selected[0]);
    const shape = shapeOf(first);
    const added = idColumn(read, data, first, shape);
    const taken = (name: string): boolean => data.stored.has(name) || name === added?.[0];
    const arg = read.string("arg") ?? freeName(shape?.arg ?? "arg", taken, "_");
    if (taken(arg)) throw read.invalid("arg", "a name that no other column has");
    const chosen = await onHost(job, data, selected, read);
    const long = await toLong(within(job, 0.5, 1), [...chosen.values()], keepGaps);
    const columns = new Map<string, ScalarColumn>(added && [[added[0], takeCells(added[1], long.rows)]]);
    for (const name of data.names) {
      const k = selected.indexOf(name);
      if (k >= 0) columns.set(arg, { type: first.gridType, values: long.points });
      if (k >= 0) columns.set(name, { type: "number", values: long.values[k] });
      else if (data.typeOf(name) !== "curves")
        columns.set(name, takeCells(data.findScalars("unnest", name), long.rows));
    }
    const asNested = shape?.names.length === columns.size && shape.names.every((name) => columns.has(name));
    return new Table(asNested ? shape.names.map((name) => [name, columns.get(name) as ScalarColumn]) : columns);
  });
}

function idColumn(
  read: OptionReader<"id">,
  data: Table,
  x: Curves,
  shape?: LongShape,
): [string, ScalarColumn] | undefined {
  const given = read.check<string | false>(
    "id",
    "a column name or false",
    (id) => id === false || typeof id === "string",
  );
  if (given === false || (given !== undefined && data.stored.has(given))) return undefined;
  const distinct = (cells: readonly unknown[]): boolean => new Set(cells).size === cells.length;
  const identifies = (name: string): boolean => {
    if (data.typeOf(name) === "curves") return false;
    const cells = data.scalars(name);
    const holdsIds =
      name.toLowerCase() === "id" || (x.layout.ids !== null && cells.every((cell, i) => cell === x.ids[i]));
    return holdsIds && distinct(cells);
  };
  if (given === undefined && (shape?.idNames.every((name) => data.stored.has(name)) || data.names.some(identifies))) {
    return undefined;
  }
  const ids = x.ids.some((id) => typeof id === "string") ? x.ids.map(String) : x.ids;
  const name = given ?? (data.stored.has("id") ? freeName("curve", (other) => data.stored.has(other), "_id") : "id");
  return [name, scalarColumn("unnest", name, distinct(ids) ? ids : ids.map((_, row) => row))];
}

interface Long {
  /** For each new row, the nested row and the point that it comes from. */
  rows: Int32Array;
  points: Float64Array;
  values: Float64Array[];
}

async function toLong(context: KernelContext, columns: HostColumn[], keepGaps: boolean): Promise<Long> {
  const [{ length: n, gridType }] = columns.map(({ x }) => x);
  if (columns.some(({ x }) => x.gridType !== gridType)) {
    const problem =
      "some curve columns have grids of dates and others of numbers; unnest them one at a time with columns";
    throw new TensorFdaError("INVALID_GRID", context.caller, problem);
  }
  const union = unionOfGrids(columns.map(({ x }) => x.points));
  const places = columns.map(({ x }) => nearestColumns(union, x.points));
  const current = columns.map(() => new Float64Array(union.length).fill(NaN));
  const visit = (from: number, to: number, emit: (row: number, j: number) => void): void => {
    for (let i = from; i < to; i++) {
      columns.forEach(({ values }, k) =>
        places[k].forEach((j, own, all) => (current[k][j] = values[i * all.length + own])),
      );
      let empty = true;
      for (let j = 0; j < union.length; j++) {
        if (!keepGaps && current.every((row) => Number.isNaN(row[j]))) continue;
        emit(i, j);
        empty = false;
      }
      if (empty) emit(i, 0);
    }
  };
  const cost = 16 * union.length * columns.length;
  let length = 0;
  await inBlocks(within(context, 0, 0.4), n, cost, (from, to) => visit(from, to, () => length++));
  if (length > MOST_ROWS) {
    const problem = `the long table would have ${length} rows, over the limit of ${MOST_ROWS}; unnest it in parts`;
    throw new TensorFdaError("TOO_LARGE", context.caller, problem);
  }
  const long = {
    rows: new Int32Array(length),
    points: new Float64Array(length),
    values: columns.map(() => new Float64Array(length)),
  };
  let at = 0;
  const write = (row: number, j: number): void => {
    for (let k = 0; k < columns.length; k++) long.values[k][at] = current[k][j];
    long.rows[at] = row;
    long.points[at++] = union[j];
  };
  await inBlocks(within(context, 0.4, 1), n, cost, (from, to) => visit(from, to, write));
  return long;
}
