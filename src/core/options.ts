import { closest, distance } from "fastest-levenshtein";
import { TensorFdaError } from "../../kernels/runtime/error.js";

const LONGEST_SHOWN = 60;

/** A value as an error message shows it: short, on one line, with text quoted and control characters escaped. */
export function show(value: unknown): string {
  if (typeof value === "string") {
    const text = value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value;
    return escapeControls(JSON.stringify(text));
  }
  if (typeof value === "function") return "a function";
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid date" : value.toISOString();
  if (value instanceof Promise) return "a promise (is an await missing?)";
  if (isList(value)) {
    const flat = value.length <= 4 && Array.from(value).every((item) => typeof item !== "object");
    return flat ? `[${Array.from(value, show).join(", ")}]` : `an array of ${value.length}`;
  }
  if (typeof value !== "object" || value === null) return String(value);
  if (isResult(value)) return value.shownAs();
  if ("dataId" in value && "shape" in value) return `a tensor of shape ${show(value.shape)}`;
  if (Symbol.asyncIterator in value) return "a stream";
  return value instanceof Map ? "a Map" : value instanceof Set ? "a Set" : "an object";
}

/** `Result` is built on this module, so it is known here by its method. */
function isResult(value: object): value is { shownAs(): string } {
  return "shownAs" in value && typeof value.shownAs === "function";
}

/** Users' text made safe for a terminal: line breaks, escape sequences and direction overrides become visible. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

/** An array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** The end of a message about a name that is not among `known`: the likely one, or else all of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "there are none";
  const nearest = closest(name, known);
  const near = distance(name.toLowerCase(), nearest.toLowerCase()) <= Math.max(1, Math.floor(name.length / 3));
  if (near) return `did you mean ${show(nearest)}?`;
  const listed = known.slice(0, 40).map(show).join(", ");
  return `choose from ${listed}${known.length > 40 ? ", …" : ""}`;
}

export interface Range {
  min?: number;
  max?: number;
  /** An exclusive lower limit. */
  above?: number;
  /** An exclusive upper limit. */
  below?: number;
}

/** Checked access to one options object. Each reader gives `undefined` for an absent option. */
export class OptionReader<Name extends string> {
  readonly #values: Partial<Record<Name, unknown>>;

  constructor(
    readonly caller: string,
    options: unknown,
    names: readonly Name[],
  ) {
    if (options === undefined) options = {};
    if (
      typeof options !== "object" ||
      options === null ||
      isList(options) ||
      options instanceof Promise ||
      isResult(options)
    ) {
      throw new TensorFdaError("INVALID_OPTION", caller, `options must be an object, got ${show(options)}`);
    }
    for (const name of Object.keys(options)) {
      if ((names as readonly string[]).includes(name)) continue;
      throw new TensorFdaError("UNKNOWN_OPTION", caller, `unknown option ${show(name)}; ${suggest(name, names)}`);
    }
    this.#values = options;
  }

  /** The error for an option that is not what `expected` describes. */
  invalid(name: Name, expected: string): TensorFdaError {
    const problem = `${name} must be ${expected}, got ${show(this.#values[name])}`;
    return new TensorFdaError("INVALID_OPTION", this.caller, problem);
  }

  /** The value as given, for options that the caller checks itself. */
  raw(name: Name): unknown {
    return this.#values[name];
  }

  check<T>(name: Name, expected: string, accepts: (value: unknown) => boolean): T | undefined {
    const value = this.#values[name];
    if (value !== undefined && !accepts(value)) throw this.invalid(name, expected);
    return value as T | undefined;
  }

  number(name: Name, range: Range = {}): number | undefined {
    return this.check(name, `a finite number${describeRange(range)}`, (v) => Number.isFinite(v) && liesIn(v, range));
  }

  integer(name: Name, range: Range = {}): number | undefined {
    return this.check(
      name,
      `a whole number${describeRange(range)}`,
      (v) => Number.isSafeInteger(v) && liesIn(v, range),
    );
  }

  boolean(name: Name): boolean | undefined {
    return this.check(name, "true or false", (value) => typeof value === "boolean");
  }

  string(name: Name): string | undefined {
    return this.check(name, "a string", (value) => typeof value === "string");
  }

  choice<const Choice extends string>(name: Name, choices: readonly Choice[]): Choice | undefined {
    const value = this.#values[name];
    if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
    if (typeof value !== "string") throw this.invalid(name, `one of ${choices.map(show).join(", ")}`);
    const problem = `unknown ${name} ${show(value)}; ${suggest(value, choices)}`;
    throw new TensorFdaError("INVALID_OPTION", this.caller, problem);
  }
}

export function liesIn(
  value: unknown,
  { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity }: Range,
): boolean {
  return typeof value === "number" && value >= min && value <= max && value > above && value < below;
}

export function describeRange({ min, max, above, below }: Range): string {
  const limits = Object.entries({ "at least": min, above, "at most": max, below })
    .filter(([, limit]) => limit !== undefined)
    .map(([words, limit]) => `${words} ${limit}`);
  return limits.length > 0 ? `, ${limits.join(" and ")}` : "";
}

/** Refuses unknown names. For a function that computes nothing; the others use `runJob`, which does this too. */
export function readOptions<const Name extends string>(
  caller: string,
  options: unknown,
  names: readonly Name[],
): OptionReader<Name> {
  return new OptionReader(caller, options, names);
}

/** A name that is part of an option, such as an item of a list, and so may not be absent. */
export function readChoice<const Choice extends string>(
  caller: string,
  name: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  return readOptions(caller, { [name]: value ?? null }, [name]).choice(name, choices) as Choice;
}
