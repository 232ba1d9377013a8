import { show } from "../../core/options.js";
import type { ScalarColumn } from "../../table/column.js";
import { asHeaderGroup, gridOfGroup } from "../../table/headers.js";
import { countingGrid, newCurves } from "../../table/new-curves.js";
import type { Stored } from "../../table/stored.js";
import { columnMajorSteps, copyMatrix } from "../arrays.js";
import type { Reading } from "../reading.js";
import { curvesOfSeries } from "../series.js";
import { rowNamesColumn } from "../sheet/columns.js";
import { functionalColumns, informative, isFunctional } from "./functional.js";
import {
  axisNames,
  entriesOf,
  inherits,
  itemsOf,
  labelsOf,
  numbersOf,
  type RValue,
  shapeOf,
  stringsOf,
} from "./values.js";

export type Columns = [string, Stored][];

/** A matrix with up to this many named columns, such as latitude and longitude, is that many variables. */
const MOST_VARIABLES = 12;
const DAY = 86_400_000;

/** How an array is to be read: the axis that runs over the rows of the table, and the grid if a sibling gives it. */
export interface Orientation {
  axis: number;
  grid?: Float64Array;
}

/** The table columns that one R value gives; none if it is not data. */
export async function columnsOf(
  reading: Reading,
  name: string,
  value: RValue,
  how: Orientation = { axis: 0 },
): Promise<Columns> {
  if (isFunctional(value)) return functionalColumns(reading, name, value);
  if (inherits(value, "data.frame")) return frameColumns(reading, value);
  const shape = shapeOf(value) ?? [];
  if (value.type === "list") return listColumn(reading, name, value);
  if (shape.length > 1 && shape.some((length, axis) => axis !== how.axis && length !== 1))
    return arrayColumns(reading, name, value, shape, how);
  const column = vectorColumn(value);
  const timeZone = stringsOf(value.attributes.get("tzone"))?.[0];
  if (column && timeZone) reading.timeZones.set(column.values, timeZone);
  return column ? [[name, column]] : [];
}

async function frameColumns(reading: Reading, frame: RValue): Promise<Columns> {
  const columns: Columns = [];
  for (const [name, value] of entriesOf(frame)) {
    const own = await columnsOf(reading, name, value);
    if (own.length === 0) reading.note(`Column ${show(name)} is of a kind that a table cannot hold, and was left out.`);
    for (const [inner, column] of own)
      columns.push([inherits(value, "data.frame") ? `${name}.${inner}` : inner, column]);
    await reading.job.checkpoint();
  }
  const given = frame.attributes.get("row.names");
  const rowNames = informative(labelsOf(given, stringsOf(given)?.length ?? 0));
  if (!rowNames) return columns;
  reading.rowNames = rowNamesColumn(columns.map(([name]) => name));
  return [[reading.rowNames, { type: "string", values: rowNames }], ...columns];
}

function listColumn(reading: Reading, name: string, list: RValue): Columns {
  const cells = itemsOf(list).map((item) => (item.type === "null" ? null : numbersOf(item)));
  const isNumeric = itemsOf(list).every(
    (item, k) => cells[k] !== undefined && !inherits(item, "factor") && (shapeOf(item)?.length ?? 0) < 2,
  );
  const isPlain = !list.attributes.has("class") || inherits(list, "AsIs", "vctrs_list_of");
  return isPlain && isNumeric && cells.some((cell) => cell?.length)
    ? [[name, curvesOfSeries(reading, name, cells as (Float64Array | null)[])]]
    : [];
}

function vectorColumn(value: RValue): ScalarColumn | undefined {
  if (value.type === "string") return { type: "string", values: value.values };
  const values = numbersOf(value);
  if (!values) return undefined;
  if (inherits(value, "factor")) {
    const levels = stringsOf(value.attributes.get("levels")) ?? [];
    if (values.some((code) => !Number.isNaN(code) && levels[code - 1] === undefined))
      throw new Error("a factor lacks a level");
    const order = Object.freeze([...new Set(levels)].filter((level) => level !== null));
    return { type: "string", values: Array.from(values, (code) => levels[code - 1] ?? null), levels: order };
  }
  if (inherits(value, "integer64")) return longColumn(values);
  const unit = inherits(value, "Date") ? DAY : inherits(value, "POSIXct") ? 1000 : 0;
  // Dates end 10^8 days from 1970, and R's seconds are doubles that miss whole milliseconds slightly.
  if (unit)
    return {
      type: "date",
      values: values.map((time) => (Math.abs(time * unit) <= 1e8 * DAY ? Math.round(time * unit) : NaN)),
    };
  return { type: value.type === "logical" ? "boolean" : "number", values };
}

/** The package bit64 keeps 64-bit integers in the bits of doubles. Those too long for a number become labels. */
function longColumn(bits: Float64Array): ScalarColumn {
  const longs = Array.from(new BigInt64Array(bits.buffer), (long) => (long === -(2n ** 63n) ? null : long));
  if (longs.every((long) => Number.isSafeInteger(Number(long)))) {
    return { type: "number", values: Float64Array.from(longs, (long) => Number(long ?? NaN)) };
  }
  return { type: "string", values: longs.map((long) => long?.toString() ?? null) };
}

/** Of the axes that do not run over rows, the first holds the points and any second one several curve columns. */
function arrayColumns(
  reading: Reading,
  name: string,
  array: RValue,
  shape: number[],
  { axis, grid: offered }: Orientation,
): Columns {
  const values = numbersOf(array);
  if (!values || values.length === 0 || shape.length > 3) return [];
  const others = [0, 1, 2].filter((other) => other !== axis);
  const [near, far] = others.map((other) => shape[other]);
  // NumPy and MATLAB programs often put the channels before the points.
  const isLast =
    near !== offered?.length && (offered ? far === offered.length : reading.report.format !== "r" && far > near);
  if (isLast)
    reading.note(`The last axis of ${show(name)} was taken as the points, and the one before as the channels.`);
  const [pointAxis, sliceAxis] = isLast ? others.reverse() : others;
  const grid = offered?.length === shape[pointAxis] ? offered : undefined;
  const [rows, columns, slices = 1] = [shape[axis], shape[pointAxis], shape[sliceAxis]];
  reading.assertShape(rows, columns * slices);
  const steps = columnMajorSteps(shape);
  const labels = axisNames(array, pointAxis, columns);
  const named = labels && gridOfLabels(reading, labels);
  const part = { rows, columns, rowStep: steps[axis], columnStep: steps[pointAxis], start: 0 };
  if (
    labels &&
    !named &&
    !grid &&
    axis === 0 &&
    shape.length === 2 &&
    columns <= MOST_VARIABLES &&
    labels[0] !== "Jan"
  ) {
    const variable = (j: number): Float64Array => values.slice(j * rows, (j + 1) * rows);
    return labels.map((label, j) => [`${name}.${label}`, { type: "number", values: variable(j) }]);
  }
  const ids = informative(axisNames(array, axis, rows)) ?? null;
  const { points = countingGrid(columns), gridType, columns: order } = (grid ? rising(grid) : named) ?? {};
  return Array.from({ length: slices }, (_, k) => {
    const matrix = copyMatrix((at) => values[at], { ...part, start: k * (steps[sliceAxis] ?? 0) });
    const sorted = order ? matrix.map((_, at) => matrix[at - (at % columns) + order[at % columns]]) : matrix;
    const own = slices > 1 ? `${name}.${axisNames(array, sliceAxis, slices)?.[k] ?? k + 1}` : name;
    return [own, newCurves(reading.caller, sorted, { points, gridType, ids })];
  });
}

/** A grid that runs one way, and the order of the columns on it. */
function rising(grid: Float64Array): Partial<ReturnType<typeof gridOfGroup>> {
  if (!(grid[0] > grid[1])) return { points: grid };
  return { points: grid.toReversed(), columns: [...grid.keys()].reverse() };
}

function gridOfLabels(reading: Reading, labels: string[]): ReturnType<typeof gridOfGroup> | undefined {
  const group = asHeaderGroup(labels);
  const distinct = group && new Set(group.marks).size === labels.length;
  return distinct ? gridOfGroup(reading.caller, group, labels, reading.settings.dateOrder) : undefined;
}
