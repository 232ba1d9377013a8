import { TensorFdaError } from "../../kernels/runtime/error.js";
import { type OptionReader, readOptions, show } from "../core/options.js";
import { isRecord } from "./stored.js";
import type { Table } from "./table.js";

/** Conditions on column names. A column must meet all that are given. */
export interface ColumnFilter {
  /** The name starts with this. */
  prefix?: string;
  /** The first column of a range. Default: the table's first. */
  from?: string;
  /** The last column of a range. Default: the table's last. */
  to?: string;
  /** Columns to leave out. */
  exclude?: readonly string[];
}

/** Some columns of a table: one name, a list of names, conditions, or a test of each name. */
export type ColumnSelection = string | readonly string[] | ColumnFilter | ((name: string, index: number) => boolean);

export function isNameList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === "string");
}

/** An option that is one name or several, as a list without repeats. */
export function readNames<Name extends string>(read: OptionReader<Name>, option: Name): string[] | undefined {
  const given = read.raw(option);
  if (given === undefined) return undefined;
  if (typeof given === "string") return [given];
  if (isNameList(given) && given.length > 0) return [...new Set(given)];
  throw read.invalid(option, "a column name or a list of them");
}

/** The names that the `columns` option selects: at least one. */
export function readSelection(read: OptionReader<"columns">, data: Table): string[] | undefined {
  const given = read.raw("columns");
  let names: string[] | undefined;
  if (typeof given === "function") names = data.names.filter(given as (name: string) => boolean);
  else names = isRecord(given) ? applyFilter(read.caller, given, data) : readNames(read, "columns");
  for (const name of names ?? []) data.find(read.caller, name);
  if (names?.length !== 0) return names;
  const problem = `columns selects none of the table's columns, which start with ${show(data.names.slice(0, 4))}`;
  throw new TensorFdaError("UNKNOWN_COLUMN", read.caller, problem);
}

function applyFilter(caller: string, filter: unknown, data: Table): string[] {
  const read = readOptions(caller, filter, ["prefix", "from", "to", "exclude"]);
  const prefix = read.string("prefix") ?? "";
  const [from, to] = [read.string("from"), read.string("to")];
  const excluded = new Set(read.check<string[]>("exclude", "a list of column names", isNameList));
  for (const name of [from, to, ...excluded]) if (name !== undefined) data.find(caller, name);
  const first = from === undefined ? 0 : data.names.indexOf(from);
  const last = to === undefined ? data.names.length - 1 : data.names.indexOf(to);
  return data.names
    .slice(Math.min(first, last), Math.max(first, last) + 1)
    .filter((name) => name.startsWith(prefix) && !excluded.has(name));
}

/** The curve columns that the `columns` option selects; by default all, of which there must be one. */
export function readCurveSelection(read: OptionReader<"columns">, data: Table): string[] {
  const names = readSelection(read, data) ?? data.curveNames;
  if (names.length === 0) data.findCurves(read.caller);
  for (const name of names) data.findCurves(read.caller, name);
  return names;
}
