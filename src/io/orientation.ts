// Whether the rows or the columns of a table are its curves.
import { show } from "../core/options.js";
import { Curves } from "../curves/curves.js";
import { advise, ambiguous } from "../table/advice.js";
import { cellsOf, type ScalarColumn } from "../table/column.js";
import type { Stored } from "../table/stored.js";
import { Table } from "../table/table.js";
import type { Reading } from "./reading.js";
import { curvesOfPoints, type Points } from "./series.js";
import { onlyCounts, runsOneWay } from "./sheet/headless.js";

const SPECTRAL_NAME =
  /^[\s#[(]*(?:wave|wl\b|wn\b|lambda|λ|nm\b|nanomet|cm-1|1\/cm|raman|ppm\b|m\/z|longueur d|wellen)/i;
const GRID_NAME =
  /^(?:freq|time|t\b|date\b|days?\b|age\b|hours?\b|min(?:utes?)?\b|sec(?:onds?)?\b|depth|frame|percent|x$|arg|grid)/i;
const SAMPLE_NAME = /^(?:sample|subject|spectrum|scan|curve|patient|animal|well|run|rep|replicate|trial)$/i;
/** How many rows and columns are compared. */
const CORNER = 200;

export const isSpectralName = (name: string): boolean => SPECTRAL_NAME.test(name);

/** The mean step between neighbours along the rows of a matrix, over that down its columns. Below 1, rows are smoother. */
function roughness(rows: number, columns: number, valueAt: (row: number, column: number) => number): number {
  let [along, down] = [0, 0];
  for (let i = 1; i < Math.min(rows, CORNER); i++) {
    for (let j = 1; j < Math.min(columns, CORNER); j++) {
      const [across, below] = [valueAt(i, j) - valueAt(i, j - 1), valueAt(i, j) - valueAt(i - 1, j)];
      if (!Number.isNaN(across + below)) [along, down] = [along + Math.abs(across), down + Math.abs(below)];
    }
  }
  return along / down;
}

/** For a matrix that nothing else orients. */
export function noteUnlessSmoothAlongRows(
  reading: Reading,
  name: string,
  rows: number,
  columns: number,
  valueAt: (row: number, column: number) => number,
): void {
  if (rows < 2 || roughness(rows, columns, valueAt) < 0.5) return;
  reading.note(
    `Each of the ${rows} rows of ${name} was taken as a curve; if each column is one, pass ${advise("by", "column")}.`,
  );
}

/** The table with its columns as curves, if the options say so or its first column is plainly a grid. */
export function orient(reading: Reading, data: Table): Table {
  const { by, arg, curves, ids } = reading.settings;
  if (by === "column" && data.curveNames.length === 0) return columnsAsCurves(reading, [...data.stored]);
  const [[name, first] = ["", undefined], ...rest] = data.stored;
  if (by || arg !== undefined || !curves || ids.length > 0 || !first || first instanceof Curves) return data;
  const isGathered = ([own, column]: [string, Stored]): boolean =>
    column instanceof Curves ? reading.sources.has(own) : column.type === "number";
  if (rest.length === 0 || !rest.every(isGathered) || first.type === "string" || first.type === "boolean") return data;
  const points = Array.from(first.values.subarray(0, 2 ** 16)).filter((point) => !Number.isNaN(point));
  if (points.length < 2 || !runsOneWay(points)) return data;
  const [gathered] = data.curveNames;
  const isSpectral = isSpectralName(name) && points.length > 2;
  const isGrid = isSpectral || GRID_NAME.test(name);
  const problem = `column ${show(name)} could be a grid, with a curve in each of the other columns`;
  const question = (): Error => ambiguous(reading.caller, problem, "by", ["column", "row"]);
  const hint = (): void => reading.note(`The ${problem}; if so, pass ${advise("by", "column")}.`);
  if (gathered === undefined) {
    // A plain table of numbers stays one, unless an instrument wrote it or the caller needs curves.
    const isExport = isSpectral && reading.report.skippedRows > 0;
    const isNeeded = reading.needsCurves && (isGrid || (rest.length === 1 && !onlyCounts(points)));
    if (isSpectral && !isExport && !isNeeded) hint();
    if (!isExport && !isNeeded) return data;
  } else if (!isSpectral) {
    const x = data.curves(gathered);
    const [values, m] = [x.exactValues ?? [], x.points.length];
    const ratio = roughness(x.length, m, (i, j) => values[i * m + j]);
    const countsCurves = onlyCounts(Array.from(x.points));
    if (isGrid && SAMPLE_NAME.test(gathered)) throw question();
    if (isGrid && countsCurves && first.type === "number" && x.length > 2 * m && ratio > 3) throw question();
    if (isGrid ? countsCurves || ratio > 1 : ratio > 3 && x.length > m) hint();
    return data;
  }
  if (reading.isPartial) throw question();
  reading.note(
    `Column ${show(name)} was taken as the grid, and each other column as a curve; otherwise, pass ${advise("by", "row")}.`,
  );
  return columnsAsCurves(reading, [[name, first], ...rest.flatMap((entry) => ungathered(reading, entry))]);
}

function ungathered(reading: Reading, [name, column]: [string, Stored]): [string, Stored][] {
  if (!(column instanceof Curves)) return [[name, column]];
  const [matrix, m] = [column.exactValues ?? [], column.points.length];
  const columnAt = (j: number): Float64Array =>
    Float64Array.from({ length: column.length }, (_, i) => matrix[i * m + j]);
  return (reading.sources.get(name) ?? []).map((own, j) => [own, { type: "number", values: columnAt(j) }]);
}

/** The first column is the grid, in any order, and each of the others a curve that its name labels, or a further grid. */
function columnsAsCurves(reading: Reading, columns: [string, Stored][]): Table {
  const { caller } = reading;
  const data = new Table(columns);
  const [first] = data.names;
  if (columns.length < 2 || data.length === 0)
    throw reading.invalid("curves by column need a grid column, another, and rows");
  const gridType = data.typeOf(first) === "date" ? "date" : "number";
  const grids = new Set(furtherGrids(data));
  if (grids.size > 0)
    reading.note(`${show([...grids][0])} and columns like it were taken as the grids of the curves to their right.`);
  const [ids, list]: [string[], Points[]] = [[], []];
  let grid = first;
  for (const name of data.names.slice(1)) {
    if (grids.has(name)) grid = name;
    else {
      ids.push(name);
      list.push(pointsOf(reading, grid, data.findScalars(caller, grid), data.findNumbers(caller, name), data));
    }
  }
  reading.sources.set("x", ids);
  reading.report.by = "column";
  const x = curvesOfPoints(reading, "x", list, { ids, gridType });
  return new Table(new Map<string, Stored>().set("id", { type: "string", values: ids }).set("x", x));
}

/** Columns that repeat the first one's name, as `Wavelength_B` or `t2`, or its points, with a curve beside them. */
function furtherGrids(data: Table): string[] {
  const stem = (name: string): string => name.replace(/_[A-Z]{1,3}$|[\s._]*\d{1,6}$/, "").toLowerCase();
  const numbersOf = (name: string): number[] => Array.from((data.stored.get(name) as ScalarColumn).values, Number);
  const [first, second] = data.names;
  const points = numbersOf(first);
  return data.names.filter((name, j) => {
    if (j < 2 || j === data.names.length - 1 || data.typeOf(name) !== data.typeOf(first)) return false;
    const own = numbersOf(name);
    if (stem(first) !== stem(second) && stem(name) === stem(first)) return runsOneWay(own.filter(Number.isFinite));
    return own.length > 2 && own.every((point, i) => point === points[i]);
  });
}

function pointsOf(reading: Reading, name: string, column: ScalarColumn, values: Float64Array, data: Table): Points {
  const grid = column.type === "date" ? column.values : data.findNumbers(reading.caller, name);
  // Beside a longer spectrum, a shorter one ends in empty cells.
  const isKept = (_: number, row: number): boolean => Number.isFinite(grid[row]) || !Number.isNaN(values[row]);
  const own = grid.every(Number.isFinite)
    ? { grid, values }
    : { grid: grid.filter(isKept), values: values.filter(isKept) };
  const sorted = own.grid.toSorted();
  const bad = sorted.find((point, j) => !Number.isFinite(point) || point === sorted[j - 1]);
  if (bad === undefined) return own;
  const fault = Number.isFinite(bad)
    ? `has ${show(cellsOf(column)[grid.indexOf(bad)])} twice`
    : "has a cell without a point";
  throw reading.invalid(`the grid, which is column ${show(name)}, ${fault}; remove that row`);
}
