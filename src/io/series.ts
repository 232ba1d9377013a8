import { show } from "../core/options.js";
import type { Curves } from "../curves/curves.js";
import type { CurvePoints } from "../curves/from-points.js";
import { stack } from "../linalg/vectors.js";
import { curvesFromCells } from "../table/curve-cells.js";
import { countingGrid, newCurves } from "../table/new-curves.js";
import { letters } from "./names.js";
import type { Reading } from "./reading.js";
import { parseNumber, parseShortNumber } from "./sheet/numbers.js";

const POINT = 46;
const MISSING = /^(?:\?|nan|na|)$/i;
export const MOST_CHANNELS = 10_000;

/** `x` alone, or `xA`, `xB`, …: a number as the suffix would read as a grid point. */
export function channelName(channel: number, channels: number): string {
  return channels > 1 ? `x${letters(channel)}` : "x";
}

/** A number of a format that knows only the decimal point, NaN where missing. */
export function plainNumber(reading: Reading, given: string, line: number): number {
  const quick = parseShortNumber(given, POINT);
  if (quick === quick) return quick;
  const text = given.trim();
  const value = text.includes(",") ? NaN : parseNumber(text, ".");
  if (Number.isFinite(value) || MISSING.test(text)) return value;
  if (reading.settings.na?.includes(text)) return NaN;
  throw reading.invalid(`line ${line} holds ${show(text)}, which is not a finite number; correct it, or write ?`);
}

/** Values with commas between them. */
export function parseSeries(reading: Reading, text: string, line: number): Float64Array {
  const cells = text.split(",");
  const values = new Float64Array(cells.length);
  for (let j = 0; j < cells.length; j++) values[j] = plainNumber(reading, cells[j], line);
  return values;
}

/** Curves on 1, 2, …, each as long as its list of values. `null` is a curve without points. */
export function curvesOfSeries(reading: Reading, name: string, rows: readonly (ArrayLike<unknown> | null)[]): Curves {
  const lengths = rows.map((row) => row?.length ?? 0);
  const longest = lengths.reduce((most, length) => Math.max(most, length), 0);
  const shortest = lengths.reduce((least, length) => Math.min(least, length || least), longest);
  const points = countingGrid(longest);
  if (longest > 0 && rows.every((row): row is Float64Array => row instanceof Float64Array && row.length === longest)) {
    return newCurves(reading.caller, stack(rows), { points });
  }
  if (shortest < longest) reading.note(`The curves have ${shortest} to ${longest} points; each starts at the point 1.`);
  const cellOf = (row: ArrayLike<unknown> | null): CurvePoints | null =>
    row && { grid: points.subarray(0, row.length), values: row as CurvePoints["values"] };
  return curvesFromCells(reading.caller, name, rows.map(cellOf));
}
