import { TensorFdaError } from "../../kernels/runtime/error.js";
import { isList, readOptions, show } from "../core/options.js";
import { readInterpolation, readLayout, SAMPLE_OPTIONS, type SampleOptions } from "./create.js";
import { type CurveLayout, Curves } from "./curves.js";
import { gatherPoints, type Observations } from "./gather-points.js";
import { gridTypeOf, readGrid, toNumber } from "./grid.js";

/** One curve as a list of points. */
export interface CurvePoints {
  /** Numbers or dates, in any order, none of them twice. */
  grid: ArrayLike<number> | readonly Date[];
  /** One value a point; `null` and NaN are missing. */
  values: ArrayLike<number | null>;
}

/** Options of `fromPoints`. */
export interface FromPointsOptions extends SampleOptions {
  /** Increasing points onto which each curve is read by `interpolation`. Default: the union of the curves' points. */
  grid?: ArrayLike<number> | readonly Date[];
}

const CALLER = "fromPoints";

/**
 * Makes a sample from curves that each have their own points. It lies on the union of those points, with exact values
 * and gaps. Where that union is nearly empty, only the values are stored.
 *
 * @example
 * ```ts
 * const x = fromPoints([{ grid: [0, 2], values: [1, 5] }, { grid: [1, 2, 3], values: [4, 4, 0] }]);
 * ```
 */
export function fromPoints(list: readonly CurvePoints[], options?: FromPointsOptions): Curves {
  const read = readOptions(CALLER, options, ["grid", ...SAMPLE_OPTIONS]);
  const given = read.raw("grid");
  const grid = given === undefined ? undefined : readGrid(CALLER, "grid", given);
  checkShapes(list);
  const gridType = gridTypeOf(list.find((curve) => curve.grid.length > 0)?.grid ?? given);
  if (grid && gridTypeOf(given) !== gridType) throw read.invalid("grid", `${gridType}s, as the curves' points are`);
  const ids = read.raw("ids");
  const nameCurve = (row: number): string =>
    isList(ids) ? `curve ${show(ids[row])} (row ${row})` : `the curve in row ${row}`;
  const resampling = grid && { grid, interpolation: readInterpolation(read, "interpolation") ?? "linear" };
  const { store, points } = gatherPoints(CALLER, flatten(list, gridType, nameCurve), resampling);
  return new Curves(store, readLayout(read, list.length, points, gridType));
}

function checkShapes(list: unknown): void {
  if (!Array.isArray(list) || list.length === 0) {
    const problem = `expected an array with one { grid, values } a curve, got ${show(list)}`;
    throw new TensorFdaError("INVALID_INPUT", CALLER, problem);
  }
  for (let i = 0; i < list.length; i++) {
    const { grid, values } = (list[i] ?? {}) as Partial<CurvePoints>;
    if (!isList(grid) || !isList(values)) {
      const problem = `row ${i} must be { grid, values } with two arrays, got grid ${show(grid)} and values ${show(values)}`;
      throw new TensorFdaError("INVALID_INPUT", CALLER, problem);
    }
    if (grid.length !== values.length) {
      const problem = `row ${i} has ${grid.length} points but ${values.length} values`;
      throw new TensorFdaError("SHAPE_MISMATCH", CALLER, problem);
    }
  }
}

function flatten(
  list: readonly CurvePoints[],
  gridType: CurveLayout["gridType"],
  nameCurve: Observations["nameCurve"],
): Observations {
  const total = list.reduce((sum, { grid }) => sum + grid.length, 0);
  const [curve, points, values] = [new Int32Array(total), new Float64Array(total), new Float64Array(total)];
  const nameEntry = (k: number): string => `row ${curve[k]}, position ${k - curve.indexOf(curve[k])}`;
  const readPoint = (point: unknown, k: number): number => {
    const time = gridType === "date" ? point instanceof Date && point.getTime() : point;
    if (Number.isFinite(time)) return time as number;
    const name = `the point at ${nameEntry(k)}`;
    toNumber(CALLER, name, point);
    throw new TensorFdaError("INVALID_GRID", CALLER, `the points mix dates and numbers: ${name} is ${show(point)}`);
  };
  for (let i = 0, k = 0; i < list.length; i++) {
    const own = list[i];
    for (let j = 0; j < own.grid.length; j++, k++) {
      curve[k] = i;
      points[k] = readPoint(own.grid[j], k);
      const value: unknown = own.values[j];
      if (typeof value !== "number" && value !== null) {
        const problem = `the value at ${nameEntry(k)} is ${show(value)}; values must be numbers, or null where missing`;
        throw new TensorFdaError("INVALID_INPUT", CALLER, problem);
      }
      values[k] = value ?? NaN;
    }
  }
  return { count: list.length, curve, points, values, gridType, nameCurve, nameEntry };
}
