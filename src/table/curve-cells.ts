import { TensorFdaError } from "../../kernels/runtime/error.js";
import { isList, show } from "../core/options.js";
import { Curves } from "../curves/curves.js";
import { gatherPoints } from "../curves/gather-points.js";
import { readPoints } from "../curves/grid.js";
import { isMissing } from "./column.js";
import { countingGrid, defaultLayout } from "./new-curves.js";

/** A curve as a cell of a row: a sample of one curve, its values at 1, 2, …, or its own points and values. */
export type CurveCell =
  Curves | ArrayLike<number | null> | { grid: ArrayLike<number> | readonly Date[]; values: ArrayLike<number | null> };

interface Points {
  grid: Float64Array;
  values: ArrayLike<unknown>;
  dates: boolean;
}

/** Where each cell was cut from, so that rows become a table again without reading a device. */
const origins = new WeakMap<Curves, { sample: Curves; row: number }>();

export function curveCell(sample: Curves, row: number): Curves {
  const cell = sample.take([row]);
  origins.set(cell, { sample, row });
  return cell;
}

export function isCurveCell(cell: unknown): boolean {
  if (typeof cell !== "object" || cell === null) return false;
  return cell instanceof Curves || isList(cell) || ("grid" in cell && "values" in cell);
}

/** One curve a cell, on the union of their grids. A missing cell is a curve without points. */
export function curvesFromCells(caller: string, name: string, cells: readonly unknown[]): Curves {
  const places = cells.map((cell) => origins.get(cell as Curves));
  const origin = places[0]?.sample;
  if (origin && !origin.exactValues && places.every((place) => place?.sample === origin)) {
    return origin.take(places.map((place) => place?.row ?? 0));
  }
  const sample = joinPoints(caller, name, readCells(caller, name, cells));
  if (!cells.every((cell): cell is Curves => cell instanceof Curves)) return sample;
  const domain = cells.reduce<[number, number]>(
    ([left, right], cell) => [Math.min(left, cell.domain[0]), Math.max(right, cell.domain[1])],
    [Infinity, -Infinity],
  );
  const ids = cells.map((cell) => cell.ids[0]);
  // Curves that were made one by one all have the default id 0.
  const labels = ids.every((id) => id === 0) ? null : ids;
  return new Curves(sample, { ...sample.layout, domain, ids: labels, interpolation: cells[0].interpolation });
}

function readCells(caller: string, name: string, cells: readonly unknown[]): (Points | null)[] {
  let counting: Float64Array = new Float64Array(0);
  return cells.map((cell, row) => {
    if (isMissing(cell)) return null;
    const place = `row ${row} of column ${show(name)}`;
    const refuse = (problem: string): TensorFdaError =>
      new TensorFdaError("INVALID_INPUT", caller, `${place} ${problem}`);
    if (!isCurveCell(cell)) throw refuse(`holds ${show(cell)}, but other rows hold curves`);
    if (cell instanceof Curves) {
      if (cell.length !== 1) throw refuse(`holds ${cell.length} curves; a cell holds one`);
      const values = cell.exactValues;
      if (!values) throw refuse("is a computed curve; join such curves with concat and pass them as a column");
      return { grid: cell.points, values, dates: cell.gridType === "date" };
    }
    if (isList(cell)) {
      if (cell.length === 0) return null;
      if (counting.length === 0) counting = countingGrid(cell.length);
      if (cell.length === counting.length) return { grid: counting, values: cell, dates: false };
      const advice = "mark gaps with null, or give each cell as { grid, values }";
      const problem = `${place} has ${cell.length} values, but earlier rows have ${counting.length}; ${advice}`;
      throw new TensorFdaError("SHAPE_MISMATCH", caller, problem);
    }
    const { grid, values } = cell as { grid: unknown; values: unknown };
    if (!isList(grid) || !isList(values) || grid.length !== values.length) {
      throw refuse(`needs one value a grid point, got ${show(values)} for ${show(grid)}`);
    }
    if (grid.length === 0) return null;
    return { grid: readPoints(caller, `${place}: grid`, grid), values, dates: grid[0] instanceof Date };
  });
}

function joinPoints(caller: string, name: string, cells: (Points | null)[]): Curves {
  const present = cells.filter((cell) => cell !== null);
  if (present.length === 0 || present.some((cell) => cell.dates !== present[0].dates)) {
    const problem = present.length === 0 ? "has no point in any row" : "mixes grids of dates and grids of numbers";
    throw new TensorFdaError("INVALID_GRID", caller, `column ${show(name)} ${problem}`);
  }
  const total = present.reduce((sum, cell) => sum + cell.grid.length, 0);
  const [curve, points, values] = [new Int32Array(total), new Float64Array(total), new Float64Array(total)];
  const nameCurve = (row: number): string => `row ${row} of column ${show(name)}`;
  const nameEntry = (k: number): string => `position ${k - curve.indexOf(curve[k])} in ${nameCurve(curve[k])}`;
  let k = 0;
  cells.forEach((cell, row) => {
    for (let j = 0; cell && j < cell.grid.length; j++, k++) {
      curve[k] = row;
      points[k] = cell.grid[j];
      const value = cell.values[j] ?? NaN;
      if (typeof value !== "number") {
        const problem = `the value at ${nameEntry(k)} is ${show(value)}; a curve holds numbers, or null where missing`;
        throw new TensorFdaError("INVALID_INPUT", caller, problem);
      }
      values[k] = value;
    }
  });
  const gridType = present[0].dates ? "date" : "number";
  const gathered = gatherPoints(caller, { count: cells.length, curve, points, values, gridType, nameCurve, nameEntry });
  return new Curves(gathered.store, defaultLayout({ points: gathered.points, gridType }));
}
