import { quietly } from "../../kernels/runtime/context.js";
import { show } from "../core/options.js";
import { Curves } from "../curves/curves.js";
import { cellsOf, type ScalarColumn, type TextColumn, textOf } from "../table/column.js";
import { gatherPlans } from "../table/gather.js";
import type { Stored } from "../table/stored.js";
import { Table } from "../table/table.js";
import { matchNames } from "./names.js";
import type { Reading } from "./reading.js";
import { Dialect } from "./sheet/dialect.js";
import { type Role, roleOf, ScalarReader } from "./sheet/scalars.js";
import { isNumber, isValue, QUOTE } from "./sheet/tokens.js";

const BLOCK_ROWS = 2 ** 15;

/** What the reader of a sheet does as it goes, for formats whose columns come with their types. */
export async function applyOptions(reading: Reading, raw: Table): Promise<Table> {
  const names = matchNames(reading, raw.names);
  const given = [...raw.stored.values()];
  const candidates = names.map((name, j) =>
    roleOf(reading, name) === "any" && !(given[j] instanceof Curves) ? name : "",
  );
  const isNumeric = (group: number[]): boolean =>
    2 * group.filter((j) => holdsNumbers(given[j])).length >= group.length;
  const plans = reading.planCurves(names, candidates, isNumeric);
  const gathered = new Set(plans.flatMap((plan) => plan.columns));
  const columns: [string, Stored][] = [];
  for (const [j, name] of names.entries()) {
    const role = gathered.has(j) ? "value" : roleOf(reading, name);
    columns.push([name, await inRole(reading, name, withoutCodes(reading, given[j]), role)]);
  }
  return gatherPlans(quietly(reading.job), new Table(columns), plans);
}

function firstText({ values }: TextColumn): string {
  return values.find((cell) => cell !== null)?.trim() ?? "";
}

function holdsNumbers(column: Stored): boolean {
  if (column instanceof Curves) return false;
  return column.type === "string" ? isNumber(firstText(column)) : column.type === "number";
}

/** Applies the `na` option, as in a code of -999. */
function withoutCodes({ settings: { na }, caller }: Reading, column: Stored): Stored {
  if (!na) return column;
  const codes = na.filter((text) => text.trim() !== "").map(Number);
  const clean = (value: number): number => (codes.includes(value) ? NaN : value);
  if (column instanceof Curves) {
    const exact = column.exactValues;
    return exact ? column.withHostValues(caller, exact.map(clean)) : column;
  }
  if (column.type === "number") return { type: "number", values: column.values.map(clean) };
  if (column.type !== "string") return column;
  const values = column.values.map((cell) => (na.includes(cell ?? "") ? null : cell));
  return { type: "string", values, levels: column.levels?.filter((level) => !na.includes(level)) };
}

async function inRole(reading: Reading, name: string, column: Stored, role: Role): Promise<Stored> {
  if (column instanceof Curves) return column;
  if (role === "text")
    return column.type === "string" ? column : { type: "string", values: cellsOf(column).map(textOf) };
  if (column.type !== "string") return column;
  if (role === "arg" || role === "value") return parseText(reading, name, column, role);
  if (!reading.report.format.startsWith("json")) return column;
  // JSON has no dates, and many programs put quotes around its numbers. Whole numbers in quotes may well be labels.
  if (role === "any" && isValue(firstText(column))) {
    const parsed = await parseText(reading, name, column, role);
    if (parsed.type === "date") return parsed;
    if (parsed.type === "number" && parsed.values.some((value) => Math.abs(value % 1) > 0)) return parsed;
    if (parsed.type === "number") reading.note(`Column ${show(name)} is text, as its numbers are in quotes.`);
  }
  return { type: "string", values: column.values.map((cell) => cell?.normalize() ?? null) };
}

function parseText(reading: Reading, name: string, { values }: TextColumn, role: Role): Promise<ScalarColumn> {
  const dialect = new Dialect(reading, []);
  const reader = new ScalarReader(name, role, dialect);
  for (let from = 0; from < values.length; from += BLOCK_ROWS) {
    const tokens = values.slice(from, from + BLOCK_ROWS).map((cell) => QUOTE + (cell ?? ""));
    dialect.learn({ rows: tokens.map((token) => [token]), lines: tokens.map((_, i) => from + i + 1) });
    reader.add(tokens);
  }
  return reader.finish((row) => `row ${row}`);
}
