import { show } from "../../core/options.js";
import { advise } from "../../table/advice.js";
import { freeName } from "../../table/column.js";
import type { CurvePlan } from "../../table/gather.js";
import { letters, matchNames, NameGiver } from "../names.js";
import type { Reading } from "../reading.js";
import { extent } from "./header.js";
import { startsWithClass } from "./headless.js";
import { roleOf } from "./scalars.js";
import { bare, isBlank, isNumber, isQuoted, labelOf, missingTest, type Token } from "./tokens.js";

/** What becomes of each column of a sheet. */
export interface SheetColumns {
  names: string[];
  plans: CurvePlan[];
  /** Columns without a name, which are kept only if they hold something. */
  unnamed: Set<number>;
  /** Whether the first column only counts the rows, as R and pandas write it. */
  counter: boolean;
}

export function planColumns(reading: Reading, header: Token[] | undefined, sample: readonly Token[][]): SheetColumns {
  const written = header ? readNames(reading, header, sample) : defaultNames(sample);
  const given = matchNames(
    reading,
    written.map((name) => name ?? ""),
  );
  reading.assertShape(1, given.length);
  const unnamed = new Set(written.flatMap((name, j) => (name === null ? [j] : [])));
  const hasRowNames =
    given.length > 1 && (written[0] === null || written[0] === "Unnamed: 0") && sample.some((row) => !isBlank(row[0]));
  const first = Number(bare(sample[0]?.[0]));
  const counter = hasRowNames && first <= 1 && sample.every((row, i) => bare(row[0]) === String(first + i));
  if (hasRowNames) given[0] = rowNamesColumn(given);
  for (const j of unnamed) given[j] ||= `column ${letters(j)}`;
  const candidates = given.map((name, j) => (isOwnColumn(reading, name, !header, sample, j) ? "" : name));
  const isNumeric = (columns: number[]): boolean => mostlyNumbers(reading, columns, sample);
  const plans = reading.planCurves(given, candidates, isNumeric);
  if (!header && plans[0]?.columns.includes(0) && startsWithClass(sample)) {
    const advice = `pass ${advise("text", given[0])}`;
    reading.note(
      `Column ${show(given[0])} was read as the curves' first point, but looks like a class; if it is, ${advice}.`,
    );
  }
  const gathered = new Set(plans.flatMap((plan) => plan.columns));
  const giver = new NameGiver(
    reading,
    plans.map((plan) => plan.name),
  );
  const names = given.map((name, j) => (gathered.has(j) ? name : giver.give(name)));
  if (hasRowNames && !counter) reading.rowNames = names[0];
  return { names, plans, unnamed, counter };
}

export function rowNamesColumn(names: readonly string[]): string {
  return names.some((name) => name.toLowerCase() === "id")
    ? freeName("rowname", (name) => names.includes(name), "_")
    : "id";
}

/** `null` stands for a column without a name. */
function readNames(reading: Reading, header: Token[], sample: readonly Token[][]): (string | null)[] {
  const names = header.map((token) => (isBlank(token) ? null : labelOf(token)));
  // NumPy writes its header as a comment.
  if (!isQuoted(header[0])) names[0] &&= names[0].replace(/^#\s+(?=\S)/, "");
  if (names.length > 1 && header[0] === "#" && reading.report.separator === " ") names.shift();
  const widest = widestOf(sample);
  // A worksheet does not store empty cells, so a short header there is not R's habit of leaving out the first name.
  if (reading.report.format === "xlsx")
    return Array.from({ length: Math.max(widest, names.length) }, (_, j) => names[j] ?? null);
  const labels = new Set(sample.map((row) => row[0]));
  const fromR = header.every(isQuoted) || /^\s+$/.test(reading.report.separator ?? "");
  const oneShort = sample.length > 0 && sample.every((row) => row.length === names.length + 1) && widest > names.length;
  if (fromR && oneShort && labels.size === sample.length) return [null, ...names];
  while (names.length > Math.max(1, widest) && names.at(-1) === null) names.pop();
  return names;
}

function widestOf(sample: readonly Token[][]): number {
  return sample.reduce((most, row) => Math.max(most, extent(row)), 0);
}

/** The header that a file of the UCR archive lacks. */
export function classHeader(reading: Reading, sample: readonly Token[][]): Token[] {
  const advice = `if it is a point of the curves, pass ${advise("header", false)}`;
  reading.note(`There is no header, and the first column was read as the class; ${advice}.`);
  return Array.from({ length: widestOf(sample) }, (_, j) => (j === 0 ? "class" : `x_${j}`));
}

function defaultNames(sample: readonly Token[][]): string[] {
  const width = widestOf(sample);
  return Array.from({ length: width }, (_, j) => `V${j + 1}`);
}

/** Columns that the options name stay out of curves, as do the text columns of a file without a header. */
function isOwnColumn(
  reading: Reading,
  name: string,
  headless: boolean,
  sample: readonly Token[][],
  j: number,
): boolean {
  return roleOf(reading, name) !== "any" || (headless && !mostlyNumbers(reading, [j], sample));
}

function mostlyNumbers({ settings }: Reading, columns: number[], sample: readonly Token[][]): boolean {
  const missing = missingTest(settings.na);
  const texts = sample.slice(0, 20).flatMap((row) => columns.slice(0, 50).map((j) => bare(row[j])));
  const present = texts.filter((text) => !missing.value(text));
  return 2 * present.filter(isNumber).length >= present.length;
}
