import type { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { advise, ambiguous } from "../../table/advice.js";
import type { ScalarColumn, ScalarType } from "../../table/column.js";
import { DATE_ORDERS, type DateOrder, findDateOrder, parseClock, parseDate } from "../../table/parse-date.js";
import type { Reading } from "../reading.js";
import type { Dialect } from "./dialect.js";
import { bare, isBoolean, isNumber, labelOf, type Token } from "./tokens.js";

/** What the options make of a column: kept as text, a label, an argument, a value, or whatever it looks like. */
export type Role = "text" | "id" | "arg" | "value" | "any";

export function roleOf({ settings }: Reading, name: string): Role {
  if (settings.text.includes(name)) return "text";
  if (settings.values.includes(name)) return "value";
  if (settings.arg === name) return "arg";
  return settings.ids.includes(name) || isIdName(name) ? "id" : "any";
}

export function isIdName(name: string): boolean {
  return /(?:^|[\W_])id$/i.test(name);
}

/** The first cell that did not fit a type. */
interface Misfit {
  row: number;
  token: Token;
}

/** The most strings to look up for sharing. A column with more has few repeats anyway. */
const MOST_SHARED = 2 ** 20;

/** Collects a column's cells, and gives them the first type that fits them all. */
export class ScalarReader {
  /** Cells wait as bytes, off the JavaScript heap, since the last of them may decide that `7` is a label like `A7`. */
  #blocks: Uint8Array[] = [];
  #length = 0;
  /** Batches of one stream keep the type and date order of the first. */
  #type?: ScalarType;
  #dateOrder?: DateOrder;
  #hasClockTimes = false;

  constructor(
    readonly name: string,
    readonly role: Role,
    readonly dialect: Dialect,
  ) {
    this.#dateOrder = dialect.reading.settings.dateOrder;
  }

  add(tokens: readonly Token[]): void {
    this.#blocks.push(new TextEncoder().encode(JSON.stringify(tokens)));
    this.#length += tokens.length;
  }

  /** The cells added since the last call. `placeOf` names a row in a message. */
  async finish(placeOf: (row: number) => string): Promise<ScalarColumn> {
    const column = await this.#convert(placeOf);
    if (column.type !== "number" || column.values.some((value) => !Number.isNaN(value))) this.#type = column.type;
    if (this.#hasClockTimes)
      this.dialect.reading.note(`Column ${show(this.name)} was read as hours:minutes, and counts in hours.`);
    [this.#blocks, this.#length] = [[], 0];
    return column;
  }

  async #convert(placeOf: (row: number) => string): Promise<ScalarColumn> {
    const { role, dialect } = this;
    const needed = role === "arg" || role === "value";
    if (role === "text" || this.#type === "string" || (!needed && !this.#type && (await this.#isMarkedText()))) {
      return this.#labels();
    }
    const misfits: Misfit[] = [];
    const types = role === "value" ? (["number"] as const) : (["number", "date", "boolean"] as const);
    for (const type of this.#type ? [this.#type] : types) {
      const values = await this.#parse(await this.#parserOf(type, placeOf));
      if (values instanceof Float64Array) return { type, values };
      misfits.push(values);
    }
    const { row, token } = misfits.reduce((latest, misfit) => (misfit.row > latest.row ? misfit : latest));
    const place = `${placeOf(row)}, column ${show(this.name)}`;
    if (needed) throw notANumber(dialect, place, token);
    if (this.#type) {
      const problem = `${place} holds ${show(bare(token))}, but earlier rows were read as ${this.#type}s`;
      throw dialect.reading.invalid(`${problem}; correct it, or pass ${advise("text", this.name)}`);
    }
    const labels = await this.#labels();
    if (role === "any" && !isLabelLike(bare(token)) && isMostlyNumbers(labels.values)) {
      dialect.reading.note(`Column ${show(this.name)} is text, as ${placeOf(row)} holds ${show(bare(token))}.`);
    }
    return labels;
  }

  async *#tokens(): AsyncGenerator<Token[]> {
    for (const block of this.#blocks) {
      yield JSON.parse(new TextDecoder().decode(block)) as Token[];
      await this.dialect.reading.job.checkpoint();
    }
  }

  async #isMarkedText(): Promise<boolean> {
    const { dialect } = this;
    let marked = false;
    for await (const tokens of this.#tokens()) {
      for (const token of tokens) {
        if (dialect.isMarkedText(token)) marked = true;
        else if (!dialect.missing.value(bare(token))) return false;
      }
    }
    return marked;
  }

  async #parse(parser: (token: Token) => number | undefined): Promise<Float64Array | Misfit> {
    const values = new Float64Array(this.#length);
    let row = 0;
    for await (const tokens of this.#tokens()) {
      for (const token of tokens) {
        const value = parser(token);
        if (value === undefined) return { row, token };
        values[row++] = value;
      }
    }
    // With no value at all, "-" or "none" is a label and not a gap.
    const isLabel = this.role !== "value" && !this.#type && values.every(Number.isNaN) && (await this.#firstLabel());
    return isLabel ? { row: 0, token: isLabel } : values;
  }

  async #firstLabel(): Promise<Token | undefined> {
    for await (const tokens of this.#tokens()) {
      const label = tokens.find((token) => !this.dialect.missing.label(bare(token)));
      if (label) return label;
    }
    return undefined;
  }

  async #parserOf(type: ScalarType, placeOf: (row: number) => string): Promise<(token: Token) => number | undefined> {
    const { dialect, role } = this;
    if (type === "number") {
      if (role === "value") return (token) => dialect.number(token, true);
      if (role === "arg") return (token) => dialect.number(token, true) ?? this.#hours(token);
      return (token) => {
        const value = dialect.number(token, false);
        return value === undefined || losesSpelling(bare(token), value, role) ? undefined : value;
      };
    }
    const order = type === "date" ? await this.#findDateOrder(placeOf) : undefined;
    return (token) => {
      const text = bare(token);
      const value = order ? parseDate(text, order) : isBoolean(text) ? Number(text.length === 4) : NaN;
      return Number.isNaN(value) && !dialect.missing.value(text) ? undefined : value;
    };
  }

  #hours(token: Token): number | undefined {
    const hours = parseClock(bare(token));
    if (Number.isNaN(hours)) return undefined;
    this.#hasClockTimes = true;
    return hours;
  }

  async #findDateOrder(placeOf: (row: number) => string): Promise<DateOrder | undefined> {
    const { reading, missing } = this.dialect;
    if (this.#dateOrder) return this.#dateOrder;
    let unclear: string | undefined;
    let row = 0;
    for await (const tokens of this.#tokens()) {
      for (const text of tokens.map(bare)) {
        const order = missing.value(text) || /^\d{4}/.test(text) ? "same" : findDateOrder([text]);
        if (order === "either") unclear ??= `${show(text)} (${placeOf(row)})`;
        else if (order === undefined) return "dmy";
        else if (order !== "same" && Number.isNaN(parseDate(text, order === "dmy" ? "mdy" : "dmy"))) {
          return (this.#dateOrder = order);
        }
        row++;
      }
    }
    if (unclear === undefined) return "dmy";
    const problem = `dates in column ${show(this.name)}, such as ${unclear}, could have the day or the month first`;
    if (this.role === "arg") throw ambiguous(reading.caller, problem, "dateOrder", DATE_ORDERS);
    reading.note(`The ${problem}, and were kept as text; pass ${advise("dateOrder", ...DATE_ORDERS)}.`);
    return undefined;
  }

  async #labels(): Promise<ScalarColumn & { type: "string" }> {
    const { dialect } = this;
    const values: (string | null)[] = [];
    const shared = new Map<Token, string | null>();
    for await (const tokens of this.#tokens()) {
      for (const token of tokens) {
        let label = shared.get(token);
        if (label === undefined) {
          label = !dialect.isMarkedText(token) && dialect.missing.label(bare(token)) ? null : labelOf(token);
          if (shared.size < MOST_SHARED) shared.set(token, label);
          dialect.reading.countText(token);
        }
        values.push(label);
      }
    }
    return { type: "string", values };
  }
}

/** Leading zeros, or more digits than a number keeps. */
function isLabelLike(text: string): boolean {
  return /^0\d+$/.test(text) || (text.length > 15 && /^\d+$/.test(text) && String(Number(text)) !== text);
}

/** An id stays a number only if that number is written the same way again: 1.10 and 1E5 are labels. */
function losesSpelling(text: string, value: number, role: Role): boolean {
  if (role !== "id") return (text.length > 15 || text.startsWith("0")) && isLabelLike(text);
  const written = Object.is(value, -0) ? "-0" : String(value);
  if (Number.isNaN(value) || text === written) return false;
  // pandas writes 7 as 7.0, and `toCsv` writes 1.234 as 1.234e0 where it could pass for a thousand.
  return text.replace(",", ".").replace(/\.0$|(?<=\.\d{3})e0$/, "") !== written;
}

function isMostlyNumbers(labels: readonly (string | null)[]): boolean {
  const sample = labels.slice(0, 100).filter((label) => label !== null);
  return 2 * sample.filter(isNumber).length > sample.length;
}

export function notANumber(dialect: Dialect, place: string, token: Token): TensorFdaError {
  const text = bare(token);
  const { na } = dialect.reading.settings;
  const advice = isNumber(text)
    ? `the decimal mark was taken to be ${show(dialect.mark)}, so correct the cell or set the decimal option`
    : `correct it or, if it means missing, pass ${advise("na", na ? [...na, text.slice(0, 200)] : text.slice(0, 200))}`;
  return dialect.reading.invalid(`${place} holds ${show(text)}, which is not a number; ${advice}`);
}
