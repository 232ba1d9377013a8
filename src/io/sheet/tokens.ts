import { findDateOrder } from "../../table/parse-date.js";
import { parseNumber } from "./numbers.js";

/** A cell as it was written. One that stood in quotes keeps its opening quote, which no other can start with. */
export type Token = string;

/** Rows of a CSV file or a worksheet, and the line on which each starts, from 1. */
export interface RowBlock {
  rows: Token[][];
  lines: number[];
  /** Of rows that are known to be data, and whose `rows` lack the curves' cells: those, as numbers, until the next await. */
  scanned?: { values(): Float64Array; expectedRows: number };
}

export const QUOTE = '"';

const MISSING_ANYWHERE = new Set(["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "NaN", "nan", "\\N"]);
/** These could be labels, so they count only among numbers, dates and booleans. */
const MISSING_VALUE =
  /^(?:[-–—.?]+|[+-]?nan|n[./]?[ad]\.?|nat|null|nil|none|missing|#(?:n\/a|nv|div\/0!|value!|num!|ref!|name\?|null!))$/i;
const BOOLEAN = /^(?:true|false)$/i;
const FORMULA = /^[\t\r\n]|^\s*[-=+@－＝＋＠]/;
const BEYOND_PLAIN = /[^ -~]/;

export function isQuoted(token: Token): boolean {
  return token.startsWith(QUOTE);
}

/** What is in a cell, without quotes and padding. */
export function bare(token: Token = ""): string {
  return (isQuoted(token) ? token.slice(1) : token).trim();
}

export function isBlank(token?: Token): boolean {
  return bare(token) === "";
}

/** A cell as a label. Quotes keep it exactly; without them padding goes and accents are composed, so that labels meet. */
export function labelOf(token: Token): string {
  const text = isQuoted(token) ? token.slice(1) : tidy(token);
  return text.startsWith("'") && needsApostrophe(text) ? text.slice(1) : text;
}

export function tidy(text: string): string {
  if (!BEYOND_PLAIN.test(text)) return text.trim();
  return text.replaceAll("\0", "").trim().normalize();
}

/** Whether text, after any apostrophes, is of a kind that an apostrophe protects, as it does in a spreadsheet. */
export function needsApostrophe(text: string): boolean {
  const rest = text.replace(/^'+/, "");
  return isFormula(rest) || looksTyped(rest);
}

export function isFormula(text: string): boolean {
  return FORMULA.test(text);
}

export function isBoolean(text: string): boolean {
  return BOOLEAN.test(text);
}

export function isNumber(text: string): boolean {
  return !Number.isNaN(parseNumber(text, ".")) || !Number.isNaN(parseNumber(text, ","));
}

/** A number or a date. */
export function isValue(text: string): boolean {
  return isNumber(text) || findDateOrder([text]) !== undefined;
}

/** Whether a reader could take the text for something else. */
export function looksTyped(text: string): boolean {
  const trimmed = text.trim();
  return USUAL_MISSING.value(trimmed) || isBoolean(trimmed) || isValue(trimmed);
}

/** Which bare texts are missing in a column of labels, and in any other. */
export interface MissingTest {
  label(text: string): boolean;
  value(text: string): boolean;
}

const USUAL_MISSING: MissingTest = {
  label: (text) => MISSING_ANYWHERE.has(text),
  value: (text) => MISSING_ANYWHERE.has(text) || MISSING_VALUE.test(text),
};

export function missingTest(spellings?: readonly string[]): MissingTest {
  if (!spellings) return USUAL_MISSING;
  const given = new Set(["", ...spellings.map((spelling) => spelling.trim())]);
  return { label: (text) => given.has(text), value: (text) => given.has(text) };
}
