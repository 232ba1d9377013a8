import { type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { eigen } from "../../kernels/solve/eigen/index.js";
import { fromRows, type Matrix } from "./matrix.js";
import { rowsOf } from "./vectors.js";

/** Eigenvalues, largest first, and an orthonormal row of `vectors` for each. */
export interface Eigenpairs {
  values: Float64Array;
  vectors: Matrix;
}

export function diagonalOf({ values, rows }: Matrix): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => values[i * rows + i]);
}

/** Of a positive semi-definite matrix, whose lower triangle is read. */
export async function allEigenpairs(context: KernelContext, a: Matrix): Promise<Eigenpairs> {
  const size = a.rows;
  const unit = diagonalOf(a).reduce((most, entry) => Math.max(most, entry), 0) || 1;
  const scaled = new Float64Array(size * size);
  for (let i = 0; i < size; i++) for (let at = i * size; at <= i * size + i; at++) scaled[at] = a.values[at] / unit;
  const { values, vectors } = await eigen(quietly(context), { values: scaled, size });
  const order = [...values.keys()].sort((i, j) => values[j] - values[i]);
  const rows = rowsOf(vectors, size);
  return { values: Float64Array.from(order, (i) => values[i] * unit), vectors: fromRows(order.map((i) => rows[i])) };
}

export function firstPairs({ values, vectors }: Eigenpairs, count: number): Eigenpairs {
  const { columns } = vectors;
  return {
    values: values.subarray(0, count),
    vectors: { values: vectors.values.subarray(0, count * columns), rows: count, columns },
  };
}

/** Those whose eigenvalue exceeds `least`. */
export function pairsAbove(pairs: Eigenpairs, least: number): Eigenpairs {
  return firstPairs(pairs, pairs.values.filter((value) => value > least).length);
}
