import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { rowsOf, stack } from "./vectors.js";

/** A dense matrix, row after row. */
export interface Matrix<Values = Float64Array> {
  values: Values;
  rows: number;
  columns: number;
}

export function matrix(rows: number, columns: number, values: Float64Array = new Float64Array(rows * columns)): Matrix {
  return { values, rows, columns };
}

/** A copy. `columns` is needed where there may be no row. */
export function fromRows(rows: readonly ArrayLike<number>[], columns = rows[0].length): Matrix {
  return matrix(rows.length, columns, stack(rows));
}

export function transpose({ values, rows, columns }: Matrix): Matrix {
  const result = matrix(columns, rows);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) result.values[j * rows + i] = values[i * columns + j];
  return result;
}

/** A copy with each column times its factor. */
export function scaleColumns({ values, rows, columns }: Matrix, factors: ArrayLike<number>): Matrix {
  const result = matrix(rows, columns);
  for (let row = 0; row < values.length; row += columns)
    for (let j = 0; j < columns; j++) result.values[row + j] = values[row + j] * factors[j];
  return result;
}

/** Summed about the first row, so that a constant column gives exactly its value. */
export async function columnMeans(
  context: KernelContext,
  a: Matrix<Float32Array | Float64Array>,
): Promise<Float64Array> {
  const { values, rows, columns } = a;
  const sums = new Float64Array(columns);
  await inBlocks(quietly(context), rows, columns, (from, to) => {
    for (let i = from; i < to; i++) for (let j = 0; j < columns; j++) sums[j] += values[i * columns + j] - values[j];
  });
  return sums.map((sum, j) => values[j] + sum / rows);
}

/** A copy of block `(k, l)` of a matrix that is made of square blocks of this size. */
export function squareBlock({ values, columns }: Matrix, size: number, k: number, l: number): Matrix {
  const rows = rowsOf(values, columns).slice(k * size, (k + 1) * size);
  return fromRows(rows.map((row) => row.subarray(l * size, (l + 1) * size)));
}
