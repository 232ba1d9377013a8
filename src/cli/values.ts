import { InvalidArgumentError } from "commander";
import { evenGrid } from "../curves/grid.js";
import { parseDate } from "../table/parse-date.js";

// Parsers of flags' values. Ranges are the library's to check.

export function number(text: string): number {
  if (text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a number.");
}

export function integer(text: string): number {
  if (text.trim() !== "" && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

export function integers(text: string): number[] {
  return text.split(",").map(integer);
}

export function numbers(text: string): number[] {
  return text.split(",").map(number);
}

/** Separated by commas, over any number of uses of the flag. */
export function names(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((name) => name.trim())];
}

/** One value for each use of the flag, as it may hold commas. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export type Pair = [name: string, value: string];

export function pairs(text: string, earlier: Pair[] = []): Pair[] {
  const at = text.lastIndexOf("=");
  if (at < 1) throw new InvalidArgumentError("It must have the form NAME=VALUE.");
  return [...earlier, [text.slice(0, at), text.slice(at + 1)]];
}

/** A number, or a date in ISO form; a time without a zone is UTC, as in files. */
export function point(text: string): number | Date {
  const date = new Date(/^\d{4}-\d\d-/.test(text) ? parseDate(text, "dmy") : NaN);
  return Number.isNaN(date.getTime()) ? number(text) : date;
}

const MOST_POINTS = 1e7;

/** A list of points, or `LEFT..RIGHT/POINTS` for evenly spaced ones. */
export function grid(text: string): number[] | Date[] {
  const [, left, right, count] = /^(.+)\.\.(.+)\/(\d+)$/.exec(text) ?? [];
  if (count === undefined) return text.split(",").map(point) as number[] | Date[];
  if (Number(count) > MOST_POINTS) throw new InvalidArgumentError(`It may have at most ${MOST_POINTS} points.`);
  const ends = [point(left), point(right)];
  const points = Array.from(evenGrid(Number(ends[0]), Number(ends[1]), Number(count)));
  return ends[0] instanceof Date ? points.map((time) => new Date(time)) : points;
}

/** What the text most likely spells: JSON, a date, or else itself. */
export function anything(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    if (/^[[{]/.test(text)) throw new InvalidArgumentError("It is not valid JSON.");
    return /^\d{4}-\d\d-|^[-+]?\.\d+$/.test(text) ? point(text) : text;
  }
}

/** JSON, or such values separated by commas. */
export function list(text: string): unknown[] {
  return text.startsWith("[") ? (anything(text) as unknown[]) : names(text).map(anything);
}

/** A sheet's number or its name. */
export function sheet(text: string): string | number {
  return /^\d+$/.test(text) ? Number(text) : text;
}
