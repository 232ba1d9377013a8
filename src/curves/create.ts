import { Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { needsAsyncRead } from "../../kernels/runtime/transfer.js";
import { isList, type OptionReader, readOptions, show } from "../core/options.js";
import { type CurveLayout, Curves, type Id, type Interpolation } from "./curves.js";
import { gridTypeOf, type Point, readGrid, readPoints } from "./grid.js";
import { HostStore } from "./stores/host.js";
import type { HostValues } from "./views/dense.js";
import { largeArray } from "../../kernels/runtime/native/pages.js";
import { snapToGrid } from "./snap.js";

/** Options that describe any new sample. */
export interface SampleOptions {
  /** One label a curve. Default: the row numbers, from 0. */
  ids?: readonly Id[];
  /** The interval on which the curves are defined. Default: the range of the grid. */
  domain?: readonly [Point, Point];
  /** How curves are read between observed points. Default `"linear"`. */
  interpolation?: Interpolation;
}

/** Options of `curves`. */
export interface CurvesOptions extends SampleOptions {
  /** Strictly increasing numbers or dates. Default 1, 2, …; a flat typed array needs it, to tell where curves end. */
  grid?: ArrayLike<number> | readonly Date[];
  /** Whether each row (the default) or each column of the matrix is a curve. */
  by?: "row" | "column";
}

/** A matrix: one array a row, a flat row-major typed array, or a tensor. `null` and NaN are missing values. */
export type CurveValues = readonly ArrayLike<number | null>[] | ArrayLike<number> | Tensor2D;

const INTERPOLATION_NAMES = ["linear", "fillExtend", "locf", "nocb", "spline"] as const;
export const SAMPLE_OPTIONS = ["ids", "domain", "interpolation"] as const;

interface Matrix {
  values: HostValues;
  columns: number;
  /** The values are still the user's array. */
  borrowed?: boolean;
}

/**
 * Makes a sample of curves from a copy of a matrix, keeping its exact values.
 *
 * @example
 * ```ts
 * const x = curves([[1, 2, 4], [0, null, 3]], { grid: [0, 0.5, 1] });
 * ```
 */
export function curves(values: CurveValues, options?: CurvesOptions): Curves {
  const read = readOptions("curves", options, ["grid", "by", ...SAMPLE_OPTIONS]);
  const grid = read.raw("grid");
  const given = grid === undefined ? undefined : readGrid("curves", "grid", grid);
  const byColumn = read.choice("by", ["row", "column"]) === "column";
  const asGiven = readMatrix(values, given?.length, byColumn);
  const matrix = byColumn ? transpose(asGiven) : asGiven;
  const layout = matrixLayout(read, [matrix.values.length / matrix.columns, matrix.columns], given);
  return new Curves(HostStore[matrix.borrowed ? "copyOf" : "of"]("curves", matrix.values, matrix.columns), layout);
}

/** The layout of a matrix with a curve in each row, on the `given` points or else on 1, 2, …. */
export function matrixLayout(
  read: OptionReader<"grid" | (typeof SAMPLE_OPTIONS)[number]>,
  [rows, columns]: [number, number],
  given: Float64Array | undefined,
): CurveLayout {
  const points = given ?? Float64Array.from({ length: columns }, (_, j) => j + 1);
  if (points.length !== columns) {
    const problem = `the grid has ${points.length} points, but each curve has ${columns} values`;
    throw new TensorFdaError("SHAPE_MISMATCH", read.caller, problem);
  }
  return readLayout(read, rows, points, gridTypeOf(read.raw("grid")));
}

/** Checks the options that describe a new sample of `count` curves. */
export function readLayout(
  read: OptionReader<(typeof SAMPLE_OPTIONS)[number]>,
  count: number,
  points: Float64Array,
  gridType: CurveLayout["gridType"],
): CurveLayout {
  const interpolation = readInterpolation(read, "interpolation") ?? "linear";
  return { points, gridType, interpolation, ids: readIds(read, count), domain: readDomain(read, points, gridType) };
}

export function readInterpolation<Name extends string>(
  read: OptionReader<Name>,
  name: Name,
): Interpolation | undefined {
  const rule = read.raw(name);
  return typeof rule === "function" ? (rule as Interpolation) : read.choice(name, INTERPOLATION_NAMES);
}

function readIds(read: OptionReader<"ids">, count: number): Id[] | null {
  const ids = read.check<ArrayLike<unknown>>("ids", "an array of strings or numbers", isList);
  if (!ids) return null;
  if (ids.length !== count) {
    throw new TensorFdaError("SHAPE_MISMATCH", read.caller, `got ${ids.length} ids for ${count} curves`);
  }
  return Array.from(ids, (id, row) => {
    if (typeof id === "string" || (typeof id === "number" && Number.isFinite(id))) return id;
    throw new TensorFdaError("INVALID_INPUT", read.caller, `ids[${row}] must be a string or a number, got ${show(id)}`);
  });
}

function readDomain(
  read: OptionReader<"domain">,
  points: Float64Array,
  gridType: CurveLayout["gridType"],
): [number, number] {
  const [first, last] = [points[0], points[points.length - 1]];
  if (read.raw("domain") === undefined) return [first, last];
  if (gridType === "number" && gridTypeOf(read.raw("domain")) === "date")
    throw read.invalid("domain", "numbers, as the grid is");
  const ends = readPoints(read.caller, "domain", read.raw("domain"));
  const [left, right] = snapToGrid(points, ends);
  if (ends.length === 2 && left <= first && right >= last) return [Math.min(ends[0], first), Math.max(ends[1], last)];
  throw read.invalid("domain", `two ends that enclose the grid, from ${first} to ${last}`);
}

function readMatrix(values: unknown, gridLength: number | undefined, byColumn: boolean): Matrix {
  if (values instanceof Tensor) return readTensor(values as Tensor);
  if (!isList(values)) {
    const problem = `values must be an array of rows, a typed array or a 2-D tensor, got ${show(values)}`;
    throw new TensorFdaError("INVALID_INPUT", "curves", problem);
  }
  if (values.length === 0) throw new TensorFdaError("INVALID_INPUT", "curves", "there are no curves: values is empty");
  if (Array.isArray(values)) return readRowArrays(values);
  if (gridLength === undefined || values.length % gridLength !== 0) {
    const problem = gridLength
      ? `${values.length} values are not a whole number of curves of ${gridLength} points`
      : "a flat typed array needs the grid option, to tell where each curve ends";
    throw new TensorFdaError("SHAPE_MISMATCH", "curves", problem);
  }
  const columns = byColumn ? values.length / gridLength : gridLength;
  if (values instanceof Float32Array || values instanceof Float64Array) return { values, columns, borrowed: true };
  const isBigInt = typeof values[0] === "bigint";
  return {
    values: isBigInt ? Float64Array.from(values, Number) : new Float64Array(values as ArrayLike<number>),
    columns,
  };
}

function readTensor(tensor: Tensor): Matrix {
  if (tensor.isDisposed) throw new TensorFdaError("DISPOSED", "curves", "the tensor was used after dispose()");
  if (tensor.rank !== 2 || tensor.size === 0 || tensor.dtype === "string" || tensor.dtype === "complex64") {
    const problem = `a tensor must be a 2-D matrix of numbers, got ${tensor.dtype} of shape [${tensor.shape.join(", ")}]`;
    throw new TensorFdaError("INVALID_INPUT", "curves", problem);
  }
  if (needsAsyncRead(tensor)) {
    const problem = "the tensor is on WebGPU, which cannot be read synchronously; use await fromTensor(tensor)";
    throw new TensorFdaError("INVALID_INPUT", "curves", problem);
  }
  const values = tensor.dataSync();
  return {
    values: values instanceof Float32Array ? values.slice() : new Float64Array(values),
    columns: (tensor as Tensor2D).shape[1],
  };
}

function readRowArrays(rows: unknown[]): Matrix {
  const columns = isList(rows[0]) ? rows[0].length : 0;
  const values = largeArray(Float64Array, rows.length * columns);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row) || row.length === 0) {
      const problem = `row ${i} must be an array of at least one value, got ${show(row)}; one curve is written [[1, 2, 3]]`;
      throw new TensorFdaError("INVALID_INPUT", "curves", problem);
    }
    if (row.length !== columns) {
      const problem = `row ${i} has ${row.length} values, but row 0 has ${columns}; mark gaps with null, or use fromPoints`;
      throw new TensorFdaError("SHAPE_MISMATCH", "curves", problem);
    }
    for (let j = 0; j < columns; j++) {
      const value = row[j];
      if (typeof value !== "number" && value !== null) {
        const problem = `the value at row ${i}, column ${j} is ${show(value)}; values must be numbers, or null where missing`;
        throw new TensorFdaError("INVALID_INPUT", "curves", problem);
      }
      values[i * columns + j] = value ?? NaN;
    }
  }
  return { values, columns };
}

/** Rows that are transposed together fill a cache line of the result. */
const TRANSPOSED_ROWS = 16;

function transpose({ values, columns }: Matrix): Matrix {
  const rows = values.length / columns;
  const result = largeArray<HostValues>(values instanceof Float64Array ? Float64Array : Float32Array, values.length);
  for (let top = 0; top < rows; top += TRANSPOSED_ROWS) {
    const bottom = Math.min(rows, top + TRANSPOSED_ROWS);
    for (let j = 0; j < columns; j++) for (let i = top; i < bottom; i++) result[j * rows + i] = values[i * columns + j];
  }
  return { values: result, columns: rows };
}
