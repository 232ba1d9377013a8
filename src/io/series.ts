import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import { type CurveLayout, Curves } from "../curves/curves.js";
import { gatherPoints } from "../curves/gather-points.js";
import { identicalGrids } from "../curves/grid.js";
import type { CurvePoints } from "../curves/from-points.js";
import { stack } from "../linalg/vectors.js";
import { curvesFromCells } from "../table/curve-cells.js";
import { countingGrid, defaultLayout, newCurves } from "../table/new-curves.js";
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

/** One curve's points, in any order. */
export interface Points {
  grid: Float64Array;
  values: Float64Array;
}

/** Curves that each have their own points, gathered as `fromPoints` gathers them. */
export function curvesOfPoints(
  { caller, job }: Pick<Reading, "caller" | "job">,
  name: string,
  list: readonly Points[],
  { gridType = "number", ids = null }: Partial<Pick<CurveLayout, "gridType" | "ids">> = {},
): Curves {
  const [points, values] = [stack(list.map(({ grid }) => grid)), stack(list.map((own) => own.values))];
  const curve = new Int32Array(points.length);
  list.reduce((at, { grid }, row) => (curve.fill(row, at, at + grid.length), at + grid.length), 0);
  const nameCurve = (row: number): string => (ids ? `curve ${show(ids[row])}` : `row ${row} of ${show(name)}`);
  const nameEntry = (k: number): string => `position ${k - curve.indexOf(curve[k])} of ${nameCurve(curve[k])}`;
  const bad = points.findIndex((point) => !Number.isFinite(point));
  if (bad >= 0)
    throw new TensorFdaError("INVALID_FILE", caller, `the point at ${nameEntry(bad)} is ${points[bad]}; correct it`);
  const gathered = gatherPoints(caller, { count: list.length, curve, points, values, gridType, nameCurve, nameEntry });
  if (list.some(({ grid }) => !identicalGrids(grid, list[0].grid))) {
    job.note(
      `The curves of ${show(name)} lie on different grids; to compare them point by point, interpolate onto one.`,
    );
  }
  return new Curves(gathered.store, defaultLayout({ points: gathered.points, gridType, ids }));
}

/** The points at which each curve of a file has a value. */
export function observedPoints({ points, exactValues, length }: Curves): Points[] {
  return Array.from({ length }, (_, row) => {
    const values = Float64Array.from(exactValues?.subarray(row * points.length, (row + 1) * points.length) ?? []);
    const isObserved = (_: number, j: number): boolean => !Number.isNaN(values[j]);
    return { grid: points.filter(isObserved), values: values.filter(isObserved) };
  });
}
