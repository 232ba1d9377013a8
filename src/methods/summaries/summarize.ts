import { deviation, max, mean, median, min, variance } from "d3-array";
import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { type Job, runJob, type RunOptions } from "../../core/job.js";
import { type OptionReader, readChoice, show } from "../../core/options.js";
import { Curves } from "../../curves/curves.js";
import { joinRows } from "../../curves/concat.js";
import { pointwise, type PointwiseStatistic } from "./pointwise.js";
import { freeName, type Scalar, scalarColumn, takeCells } from "../../table/column.js";
import { groupRows } from "../../table/groups.js";
import { labelAt } from "../../table/long-rows.js";
import { readNames } from "../../table/selection.js";
import { isRecord, type Stored } from "../../table/stored.js";
import { expectTable, Table } from "../../table/table.js";
import type { ColumnName, Row } from "../../table/types.js";
import { inParts } from "../../core/parts.js";

/**
 * One column of a summary: the number of rows; a statistic of a column of numbers or, point by point, of curves, with
 * missing values left out; or a function of the group's rows, which gives a scalar or one curve.
 */
export type Summary<R = Row> =
  | "count"
  | readonly [column: ColumnName<R>, statistic: PointwiseStatistic]
  | ((group: Table<R>) => Scalar | Curves | Promise<Scalar | Curves>);

/** Options of `summarize`. */
export interface SummarizeOptions<R = Row> extends RunOptions {
  /** The column, or columns, whose cells form the groups. Default: all rows are one group. */
  by?: ColumnName<R> | readonly ColumnName<R>[];
  /** The summaries by name. Default: `count`, and the mean of each other column of numbers or curves. */
  summaries?: Record<string, Summary<R>>;
}

const STATISTICS = {
  mean,
  median,
  sd: deviation,
  var: variance,
  min,
  max,
  count: (values: Float64Array) => values.length,
};

/**
 * One row a group, in order of first appearance, with its keys and summaries. Its keys are the ids of its curves.
 *
 * @example
 * ```ts
 * const means = await summarize(plants, { by: "soil" });
 * const spread = await summarize(plants, { by: "soil", summaries: { n: "count", sd: ["height", "sd"] } });
 * ```
 */
export async function summarize<R>(data: Table<R>, options?: SummarizeOptions<R>): Promise<Table> {
  return runJob("summarize", options, ["by", "summaries"], async (job, read) => {
    expectTable("summarize", "data", data);
    if (data.length === 0) throw new TensorFdaError("INVALID_INPUT", "summarize", "the table has no rows");
    const by = readNames(read, "by") ?? [];
    const keys = by.map((name) => data.findScalars("summarize", name));
    const summaries = readSummaries(read, data, by);
    const groups = groupRows(keys, data.length);
    const cells = await inParts(job, groups, (rows) =>
      job.scope(() => {
        const group = job.own((data as Table).take(rows));
        return inParts(job, summaries, ([name, summary]) => summarizeGroup(job, group, name, summary));
      }),
    );
    const firstRows = Int32Array.from(groups, (rows) => rows[0]);
    const ids = by.length > 0 ? Array.from(firstRows, (row) => labelAt(keys, row)) : null;
    const columns = by.map((name, k): [string, Stored] => [name, takeCells(keys[k], firstRows)]);
    for (const [s, [name]] of summaries.entries()) {
      const own = cells.map((row) => row[s]);
      const areCurves = own.every((cell) => cell instanceof Curves);
      columns.push([name, areCurves ? (await joinRows(job, own)).share(ids) : scalarColumn("summarize", name, own)]);
    }
    return new Table(columns);
  });
}

function readSummaries(read: OptionReader<"summaries">, data: Table, by: string[]): [string, Summary][] {
  const given = read.check<Record<string, Summary>>("summaries", 'an object such as { sd: ["x", "sd"] }', isRecord);
  if (!given) {
    const means = data.names.filter((name) => !by.includes(name) && /number|curves/.test(data.typeOf(name)));
    const count = freeName("count", (name) => data.stored.has(name), "_rows");
    return [[count, "count"], ...means.map((name): [string, Summary] => [name, [name, "mean"]])];
  }
  for (const [name, summary] of Object.entries<unknown>(given)) {
    const refuse = (problem: string): TensorFdaError =>
      new TensorFdaError("INVALID_OPTION", "summarize", `the summary ${show(name)} ${problem}`);
    if (by.includes(name)) throw refuse("has the name of a grouping column; give it another");
    if (summary === "count" || typeof summary === "function") continue;
    if (!Array.isArray(summary) || summary.length !== 2) {
      throw refuse(`must be "count", [column, statistic] or a function, got ${show(summary)}`);
    }
    const [column, statistic] = summary as [string, unknown];
    readChoice("summarize", "statistic", statistic, Object.keys(STATISTICS));
    if (!(data.find("summarize", column) instanceof Curves)) data.findNumbers("summarize", column);
  }
  return Object.entries(given);
}

/** A curve comes back on the host, so that it outlives its group. */
async function summarizeGroup(job: Job, group: Table, name: string, summary: Summary): Promise<Scalar | Curves> {
  if (summary === "count") return group.length;
  if (typeof summary === "function") {
    const cell = await summary(group);
    if (!(cell instanceof Curves)) return cell;
    if (cell.length === 1) return cell.withHostValues(job.caller, (await cell.dense(job, "float64")).slice());
    const problem = `the summary ${show(name)} must give one curve a group, got ${cell.length}`;
    throw new TensorFdaError("SHAPE_MISMATCH", job.caller, problem);
  }
  const [column, statistic] = summary;
  const x = group.find(job.caller, column);
  if (x instanceof Curves) return (await pointwise(x, { ...job.nested(), statistics: [statistic] }))[statistic];
  const present = group.findNumbers(job.caller, column).filter((value) => !Number.isNaN(value));
  return (STATISTICS[statistic] as (values: Float64Array) => number | undefined)(present) ?? NaN;
}
