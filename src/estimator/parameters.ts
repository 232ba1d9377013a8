import { isList, type OptionReader } from "../core/options.js";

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

/** The `onWarning` option; by default the console. Each distinct message is passed on once. */
export function readWarningHandler(read: OptionReader<"onWarning">): WarningHandler {
  const handler = read.check<WarningHandler>("onWarning", "a function", (value) => typeof value === "function");
  const seen = new Set<string>();
  return (message) => {
    if (seen.has(message)) return;
    seen.add(message);
    if (handler) handler(message);
    else console.warn(`${read.caller}: ${message}`);
  };
}
