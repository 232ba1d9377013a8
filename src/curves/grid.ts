import { TensorFdaError } from "../../kernels/runtime/error.js";
import { isList, show } from "../core/options.js";
import { snapToGrid } from "./snap.js";

/** A place on a grid. A date counts as its milliseconds since 1970. */
export type Point = number | Date;

export function toNumber(caller: string, name: string, point: unknown): number {
  const value = point instanceof Date ? point.getTime() : point;
  if (typeof value === "number" && Number.isFinite(value)) return value;
  throw new TensorFdaError("INVALID_GRID", caller, `${name} must be a finite number or a date, got ${show(point)}`);
}

/** Points in any order, repeats allowed. */
export function readPoints(caller: string, name: string, points: unknown): Float64Array {
  if (!isList(points) || points.length === 0) {
    throw new TensorFdaError("INVALID_GRID", caller, `${name} must list at least one point, got ${show(points)}`);
  }
  const dates = points[0] instanceof Date;
  return Float64Array.from(points, (point, j) => {
    if (!dates && Number.isFinite(point)) return point as number;
    const value = toNumber(caller, `${name}[${j}]`, point);
    if (point instanceof Date === dates) return value;
    const problem = `${name} mixes dates and numbers: ${name}[${j}] is ${show(point)}`;
    throw new TensorFdaError("INVALID_GRID", caller, problem);
  });
}

/** Strictly increasing points. */
export function readGrid(caller: string, name: string, grid: unknown): Float64Array {
  const points = readPoints(caller, name, grid);
  const j = points.findIndex((point, index) => index > 0 && point <= points[index - 1]);
  if (j < 0) return points;
  const given = grid as ArrayLike<unknown>;
  const problem = `${name} must be strictly increasing, but ${name}[${j}] is ${show(given[j])} after ${show(given[j - 1])}`;
  throw new TensorFdaError("INVALID_GRID", caller, problem);
}

/** `count` evenly spaced points whose ends are exactly `left` and `right`. */
export function evenGrid(left: number, right: number, count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, j) =>
    j === count - 1 && j > 0 ? right : left + (j * (right - left)) / Math.max(1, count - 1),
  );
}

/** 0, 1, 2, …: the grid of columns that stand for no places. */
export function countingPoints(count: number): Float64Array {
  return new Float64Array(count).map((_, j) => j);
}

/** Whether two grids have the same points, but for rounding. */
export function sameGrid(a: Float64Array, b: Float64Array): boolean {
  return identicalGrids(a, b) || (a.length === b.length && identicalGrids(a, snapToGrid(a, b)));
}

export function identicalGrids(a: Float64Array, b: Float64Array): boolean {
  return a === b || (a.length === b.length && a.every((point, j) => point === b[j]));
}

/** Whether spacings agree to within the rounding of a grid that was printed with a few digits. */
export function isEvenGrid(points: Float64Array): boolean {
  const step = (points[points.length - 1] - points[0]) / (points.length - 1);
  return points.every((point, j) => j === 0 || Math.abs(point - points[j - 1] - step) <= 1e-3 * step);
}

/** Weights whose dot product with a curve is its trapezoid integral. */
export function trapezoidWeights(points: Float64Array): Float64Array {
  const last = points.length - 1;
  return points.map((_, j) => (points[Math.min(last, j + 1)] - points[Math.max(0, j - 1)]) / 2);
}

/** Whether a grid, as the user gave it, is one of numbers or of dates. */
export function gridTypeOf(grid: unknown): "number" | "date" {
  return isList(grid) && grid[0] instanceof Date ? "date" : "number";
}
