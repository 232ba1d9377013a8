// Every float64 product of matrices, and of a matrix and a vector.
import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { type BandMatrix, bandRow } from "../../kernels/solve/band-matrix.js";
import { type Matrix, matrix } from "./matrix.js";
import { addMultiple, dot, rowsOf } from "./vectors.js";

/** `A B`, or `A B'`. A vector is a matrix of one row. */
export async function multiply(
  context: KernelContext,
  a: Matrix,
  b: Matrix,
  { transposeB = false } = {},
): Promise<Matrix> {
  const product = matrix(a.rows, transposeB ? b.rows : b.columns);
  const [left, right, target] = [a, b, product].map(({ values, columns }) => rowsOf(values, columns));
  await inBlocks(quietly(context), a.rows * b.rows, 2 * b.columns, (from, to) => {
    for (let at = from; at < to; at++) {
      const i = Math.floor(at / b.rows);
      if (transposeB) product.values[at] = dot(left[i], right[at % b.rows]);
      else addMultiple(target[i], right[at % b.rows], a.values[at]);
    }
  });
  return product;
}

/** The lower triangle of `A'A`. */
export async function crossProduct(context: KernelContext, { values, rows, columns }: Matrix): Promise<Matrix> {
  const product = matrix(columns, columns);
  const lower = rowsOf(product.values, columns);
  await inBlocks(context, rows, (columns * columns) / 2, (from, to) => {
    for (const row of rowsOf(values.subarray(from * columns, to * columns), columns)) {
      for (let j = 0; j < columns; j++) {
        const [line, value] = [lower[j], row[j]];
        for (let k = 0; k <= j; k++) line[k] += value * row[k];
      }
    }
  });
  return product;
}

/** `A'A v` in one pass over the rows of `A`, which `rowAt` may make as they are needed. */
export async function normalProduct(
  context: KernelContext,
  rows: number,
  rowAt: (i: number) => Float64Array,
  vector: Float64Array,
): Promise<Float64Array> {
  const product = new Float64Array(vector.length);
  await inBlocks(quietly(context), rows, 3 * vector.length, (from, to) => {
    for (let i = from; i < to; i++) {
      const row = rowAt(i);
      addMultiple(product, row, dot(row, vector));
    }
  });
  return product;
}

/** `A v` from the lower triangle of `A`. It takes two rows at a time, as it is bound by loads from memory. */
export function symmetricProduct({ values }: Matrix, vector: Float64Array): Float64Array {
  const size = vector.length;
  const product = new Float64Array(size);
  if (size % 2 === 1) product[0] = values[0] * vector[0];
  for (let i = size % 2; i < size; i += 2) {
    const upper = i * size;
    const lower = upper + size;
    const first = vector[i];
    const second = vector[i + 1];
    let firstSum = values[upper + i] * first + values[lower + i] * second;
    let secondSum = values[lower + i] * first + values[lower + i + 1] * second;
    for (let j = 0; j < i; j++) {
      const above = values[upper + j];
      const below = values[lower + j];
      firstSum += above * vector[j];
      secondSum += below * vector[j];
      product[j] += above * first + below * second;
    }
    product[i] = firstSum;
    product[i + 1] = secondSum;
  }
  return product;
}

/** `A v` for a symmetric band matrix. */
export function bandProduct({ size, width, entries }: BandMatrix, vector: Float64Array): Float64Array {
  const product = new Float64Array(size);
  for (let a = 0; a < size; a++) {
    const row = bandRow(a, width);
    product[a] += entries[row + a] * vector[a];
    for (let b = Math.max(0, a - width + 1); b < a; b++) {
      product[a] += entries[row + b] * vector[b];
      product[b] += entries[row + b] * vector[a];
    }
  }
  return product;
}
