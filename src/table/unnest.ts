import { inBlocks, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type Job, runJob } from "../core/job.js";
import type { OptionReader } from "../core/options.js";
import type { Curves } from "../curves/curves.js";
import { nearestColumns, unionOfGrids } from "../curves/snap.js";
import { freeName, type ScalarColumn, scalarColumn, takeCells } from "./column.js";
import { CURVE_COLUMN_OPTIONS, type CurveColumnOptions, onGrids, withChannelsApart } from "./evaluate-columns.js";
import { type LongShape, shapeOf } from "./long-rows.js";
import { readCurveSelection } from "./selection.js";
import { Table } from "./table.js";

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
export async function unnest<R>(nested: Table<R>, options?: UnnestOptions): Promise<Table> {
  return runJob("unnest", options, [...CURVE_COLUMN_OPTIONS, "arg", "id", "gaps"], async (job, read) => {
    const data = withChannelsApart(job, nested);
    const selected = readCurveSelection(read, data);
    const keepGaps = read.choice("gaps", ["drop", "keep"]) === "keep";
    const first = data.findCurves("unnest", selected[0]);
    const shape = shapeOf(first);
    const added = idColumn(read, data, first, shape);
    const taken = (name: string): boolean => data.stored.has(name) || name === added?.[0];
    const arg = read.string("arg") ?? freeName(shape?.arg ?? "arg", taken, "_");
    if (taken(arg)) throw read.invalid("arg", "a name that no other column has");
    const long = await toLong(job, [...(await onGrids(job, data, selected, read)).values()], keepGaps);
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

async function toLong(job: Job, samples: Curves[], keepGaps: boolean): Promise<Long> {
  const [{ length: n, gridType }] = samples;
  if (samples.some((x) => x.gridType !== gridType)) {
    const problem =
      "some curve columns have grids of dates and others of numbers; unnest them one at a time with columns";
    throw new TensorFdaError("INVALID_GRID", job.caller, problem);
  }
  const union = unionOfGrids(samples.map((x) => x.points));
  const sources: Entries[] = [];
  for (const x of samples) sources.push(await job.part(0.5, 0.5, () => entriesOf(job, x, union)));
  const current = new Float64Array(samples.length);
  const cursors = new Int32Array(samples.length);
  // Merges the entries of each row, in the order of their points.
  const visit = (from: number, to: number, emit: (row: number, j: number) => void): void => {
    for (let i = from; i < to; i++) {
      sources.forEach(({ start }, k) => (cursors[k] = start(i)));
      let empty = true;
      for (let j = 0; ; j++) {
        let next = union.length;
        for (let k = 0; k < sources.length; k++)
          if (cursors[k] < sources[k].start(i + 1)) next = Math.min(next, sources[k].column(cursors[k]));
        if (!keepGaps) j = next;
        if (j === union.length) break;
        let hasValue = keepGaps;
        for (let k = 0; k < sources.length; k++) {
          const { start, column, values } = sources[k];
          current[k] = cursors[k] < start(i + 1) && column(cursors[k]) === j ? values[cursors[k]++] : NaN;
          hasValue ||= !Number.isNaN(current[k]);
        }
        if (hasValue) emit(i, j);
        empty &&= !hasValue;
      }
      current.fill(NaN);
      if (empty) emit(i, 0);
    }
  };
  const cost = (16 * sources.reduce((sum, { values }) => sum + values.length, 0)) / Math.max(1, n);
  let length = keepGaps ? n * union.length : 0;
  if (!keepGaps) await inBlocks(within(job, 0.5, 0.7), n, cost, (from, to) => visit(from, to, () => length++));
  if (length > MOST_ROWS) {
    const problem = `the long table would have ${length} rows, over the limit of ${MOST_ROWS}; unnest it in parts`;
    throw new TensorFdaError("TOO_LARGE", job.caller, problem);
  }
  const long = {
    rows: new Int32Array(length),
    points: new Float64Array(length),
    values: samples.map(() => new Float64Array(length)),
  };
  let at = 0;
  const write = (row: number, j: number): void => {
    for (let k = 0; k < current.length; k++) long.values[k][at] = current[k];
    long.rows[at] = row;
    long.points[at++] = union[j];
  };
  await inBlocks(within(job, 0.7, 1), n, cost, (from, to) => visit(from, to, write));
  return long;
}

/** A sample's values, curve after curve. Some may be NaN. */
interface Entries {
  values: ArrayLike<number>;
  /** The first entry of a curve. */
  start(row: number): number;
  /** An entry's place in the union of the grids. */
  column(entry: number): number;
}

async function entriesOf(job: Job, x: Curves, union: Float64Array): Promise<Entries> {
  const { ragged, points } = x;
  const places = union === points ? undefined : nearestColumns(union, points);
  const place = (j: number): number => places?.[j] ?? j;
  if (ragged)
    return { values: ragged.values, start: (row) => ragged.starts[row], column: (k) => place(ragged.columns[k]) };
  const m = points.length;
  return { values: await x.dense(job, "float64"), start: (row) => row * m, column: (k) => place(k % m) };
}
