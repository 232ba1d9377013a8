import type { Job } from "../core/job.js";
import { describeRange, escapeControls, isList, liesIn, type OptionReader, show } from "../core/options.js";

/** One parameter of an estimator, as data, from which it is checked and described. */
export interface Parameter<T = unknown> {
  /** `"other"` is for a structured value, which `read` or else `fit` checks. */
  type: "number" | "integer" | "boolean" | "string" | "choice" | "other";
  /** What it means, in one line. */
  help: string;
  /** Leave it out if the value is chosen from the data. */
  default?: T;
  /** The least number allowed. */
  min?: number;
  /** The greatest number allowed. */
  max?: number;
  /** An exclusive lower limit. */
  above?: number;
  /** An exclusive upper limit. */
  below?: number;
  /** Whether a list of numbers may stand for one number. For the type `"other"`: whether a flag gives a list. */
  list?: boolean;
  /** The names that a `"choice"` allows. */
  choices?: readonly string[];
  /** Whether a function may stand for a choice. */
  orFunction?: boolean;
  /** Checks a value of type `"other"`, and returns it as `fit` is to get it. */
  read?(value: unknown, caller: string): T;
}

/** The declaration of each of the parameters `P`. */
export type ParameterTable<P> = { readonly [Name in keyof P]-?: Parameter<P[Name]> };

export const SEED: Parameter<number | undefined> = { type: "integer", help: "Fixes the random draws" };

/** The declared parameters among some options: checked, and with their defaults. */
export function readParameters<P>(read: OptionReader<string>, table: ParameterTable<P>): P {
  const entries = Object.entries<Parameter>(table).map(([name, parameter]) => [
    name,
    read.raw(name) === undefined ? parameter.default : readParameter(read, name, parameter),
  ]);
  return Object.fromEntries(entries) as P;
}

function readParameter(read: OptionReader<string>, name: string, parameter: Parameter): unknown {
  const { type, list, choices = [], orFunction } = parameter;
  const value = read.raw(name);
  if (type === "other") return parameter.read ? parameter.read(value, read.caller) : value;
  if (type === "choice") return orFunction && typeof value === "function" ? value : read.choice(name, choices);
  if (type === "boolean" || type === "string") return read[type](name);
  if (!list) return read[type](name, parameter);
  const [noun, isNumber] = type === "integer" ? ["whole", Number.isSafeInteger] : ["finite", Number.isFinite];
  const items = isList(value) ? Array.from(value) : [value];
  if (items.length > 0 && items.every((item) => isNumber(item) && liesIn(item, parameter))) return value;
  throw read.invalid(name, `a ${noun} number${describeRange(parameter)}, or a list of them`);
}

/** The distinct numbers of a `list` parameter, in increasing order. */
export function candidatesOf(value: number | ArrayLike<number>): number[] {
  return typeof value === "number" ? [value] : [...new Set(Array.from(value))].sort((a, b) => a - b);
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** A frozen copy of the arrays and plain objects in a value, so that the caller's later changes do not reach it. */
export function snapshot<T>(value: T): T {
  if (Array.isArray(value)) return Object.freeze(value.map(snapshot)) as T;
  if (isList(value) || value instanceof Date) return structuredClone(value);
  if (!isPlainObject(value)) return value;
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, item]) => [key, snapshot(item)]))) as T;
}

/** As `show`, but with the fields of plain objects. */
export function describeValue(value: unknown): string {
  if (!isPlainObject(value)) return show(value);
  const fields = Object.entries(value).map(([key, item]) => `${escapeControls(key)}: ${describeValue(item)}`);
  return `{ ${fields.join(", ")} }`;
}

/** A step or learner as the call that makes it. */
export function describeCall(name: string, parameters: object): string {
  return `${name}(${Object.keys(parameters).length > 0 ? describeValue(parameters) : ""})`;
}

/** An option that lists columns. */
export function readNames<Name extends string>(read: OptionReader<Name>, name: Name): string[] | undefined {
  const names = read.check<string[]>(
    name,
    "an array of column names that is not empty",
    (value) => Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "string"),
  );
  return names && [...new Set(names)];
}

/** `name`, or else the first of `name_1`, `name_2`, … that is free. It is added to `taken`. */
export function claimName(name: string, taken: Set<string>): string {
  let unique = name;
  for (let suffix = 1; taken.has(unique); suffix++) unique = `${name}_${suffix}`;
  taken.add(unique);
  return unique;
}

/** Receives a remark on something that was done, but perhaps not as the caller meant. */
export type WarningHandler = (message: string) => void;

/** The `onWarning` option; by default the console. Each distinct message is passed on once, and is a note too. */
export function readWarningHandler(job: Job, read: OptionReader<"onWarning">): WarningHandler {
  const handler = read.check<WarningHandler>("onWarning", "a function", (value) => typeof value === "function");
  const seen = new Set<string>();
  return (message) => {
    if (seen.has(message)) return;
    seen.add(message);
    job.note(`${message[0].toUpperCase()}${message.slice(1)}.`);
    if (handler) handler(message);
    else console.warn(`${read.caller}: ${message}`);
  };
}
