import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { isList, type OptionReader, show, suggest } from "../../core/options.js";
import { roundingError } from "../../core/rounding.js";
import { levelsOf } from "../../table/column.js";

/** One of the values that a factor takes. */
export type FactorLevel = string | number | boolean | Date;

/**
 * The explanatory variables, one value a curve: columns by name, one object a row, or a table. Only the variables that
 * the formula names are read.
 */
export type AnovaData = Readonly<Record<string, ArrayLike<unknown>>> | readonly object[] | { toColumns(): object };

export type Columns = Map<string, ArrayLike<unknown>>;

export interface Factor {
  name: string;
  /** In the order of a table's levels, or else sorted. */
  levels: FactorLevel[];
  /** Each row's place in `levels`. */
  codes: Int32Array;
}

export interface Covariate {
  name: string;
  values: Float64Array;
}

export type Variable = Factor | Covariate;

export function isFactor(variable: Variable): variable is Factor {
  return "levels" in variable;
}

/** The named columns of the data, which are all of one length. */
export function pickColumns(caller: string, data: unknown, names: readonly string[]): Columns {
  if (typeof data !== "object" || data === null || data instanceof Promise) {
    const problem = `data must be columns by name, an array of row objects or a table, got ${show(data)}`;
    throw new TensorFdaError("INVALID_OPTION", caller, problem);
  }
  if (Array.isArray(data)) return new Map(names.map((name) => [name, columnOfRows(caller, data, name)]));
  const source =
    "toColumns" in data && typeof data.toColumns === "function" ? (data.toColumns as () => object)() : data;
  const all = new Map<string, unknown>(Object.entries(source));
  const columns: Columns = new Map();
  for (const name of names) {
    if (!all.has(name)) throw unknownVariable(caller, name, [...all.keys()]);
    const column = all.get(name);
    if (!isList(column)) {
      const problem = `the variable ${show(name)} must list one plain value a curve, got ${show(column)}`;
      throw new TensorFdaError("INVALID_INPUT", caller, problem);
    }
    const { length } = columns.get(names[0]) ?? column;
    if (column.length !== length) {
      const problem = `the variable ${show(name)} has ${column.length} values, but ${show(names[0])} has ${length}`;
      throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
    }
    columns.set(name, column);
  }
  return columns;
}

export function rowCount(columns: Columns): number {
  const [first] = columns.values();
  return first.length;
}

function columnOfRows(caller: string, rows: unknown[], name: string): unknown[] {
  let found = false;
  const column = Array.from(rows, (row, i) => {
    if (typeof row !== "object" || row === null || isList(row)) {
      const problem = `data[${i}] must be an object with a field for each variable, got ${show(row)}`;
      throw new TensorFdaError("INVALID_INPUT", caller, problem);
    }
    if (!Object.hasOwn(row, name)) return undefined;
    found = true;
    return (row as Record<string, unknown>)[name];
  });
  if (!found) throw unknownVariable(caller, name, Object.keys(rows[0] ?? {}));
  return column;
}

function unknownVariable(caller: string, name: string, known: string[]): TensorFdaError {
  return new TensorFdaError("UNKNOWN_COLUMN", caller, `unknown variable ${show(name)}; ${suggest(name, known)}`);
}

/** Strings and booleans are factors; numbers and dates are covariates unless `declared` to be a factor. */
export function holdsLevels(column: ArrayLike<unknown>, declared: boolean): boolean {
  return declared || typeof column[0] === "string" || typeof column[0] === "boolean";
}

/** What makes two values the same level: equal dates are different objects. */
export function levelKey(value: unknown): unknown {
  return value instanceof Date ? value.getTime() : value;
}

export function readCovariate(caller: string, name: string, column: ArrayLike<unknown>): Covariate {
  checkValues(caller, name, column);
  const values = Float64Array.from(column, Number);
  const isConstant = values.every((value) => Math.abs(value - values[0]) <= roundingError(values[0]));
  return { name, values: isConstant ? values.fill(values[0]) : values };
}

/** Without a declared `order`, the levels are sorted. */
export function readFactor(
  caller: string,
  name: string,
  column: ArrayLike<unknown>,
  order?: readonly string[],
): Factor {
  checkValues(caller, name, column);
  const distinct = new Map<unknown, FactorLevel>();
  for (let i = 0; i < column.length; i++) distinct.set(levelKey(column[i]), column[i] as FactorLevel);
  const ordered = order?.filter((level) => distinct.has(level));
  const levels = ordered?.length === distinct.size ? ordered : [...distinct.values()].sort((a, b) => (a < b ? -1 : 1));
  if (levels.length < 2) {
    const problem = `the factor ${show(name)} has only one level, ${show(levels[0])}, so there is nothing to compare`;
    throw new TensorFdaError("INVALID_DESIGN", caller, problem);
  }
  const places = new Map(levels.map((level, place) => [levelKey(level), place]));
  return { name, levels, codes: Int32Array.from(column, (value) => places.get(levelKey(value)) as number) };
}

/** The `groups` option. */
export function readGroups(read: OptionReader<"groups">, count: number): Factor {
  const given = read.raw("groups");
  if (!isList(given)) throw read.invalid("groups", "an array with the group of each curve");
  if (given.length !== count) {
    throw new TensorFdaError("SHAPE_MISMATCH", read.caller, `groups has ${given.length} values for ${count} curves`);
  }
  return readFactor(read.caller, "groups", given, levelsOf(given));
}

function kindOf(value: unknown): string {
  return value instanceof Date ? "date" : typeof value;
}

function checkValues(caller: string, name: string, column: ArrayLike<unknown>): void {
  const kind = kindOf(column[0]);
  const place = (i: number): string => `the variable ${show(name)} is ${show(column[i])} in row ${i}`;
  for (let i = 0; i < column.length; i++) {
    const value = levelKey(column[i]);
    if (value === null || value === undefined || value === "" || Number.isNaN(value)) {
      const problem = `${place(i)}, a missing value; fill it in, or leave that curve out`;
      throw new TensorFdaError("MISSING_VALUES", caller, problem);
    }
    if (typeof value !== "string" && typeof value !== "boolean" && !Number.isFinite(value)) {
      const problem = `${place(i)}; values must be strings, booleans, finite numbers or dates`;
      throw new TensorFdaError("INVALID_INPUT", caller, problem);
    }
    if (kindOf(column[i]) !== kind) {
      const problem = `${place(i)} but ${show(column[0])} in row 0; give all its values one type`;
      throw new TensorFdaError("INVALID_INPUT", caller, problem);
    }
  }
}

/** A level as printed results show it. */
export function levelText(level: FactorLevel): string {
  return level instanceof Date ? level.toISOString() : String(level);
}
