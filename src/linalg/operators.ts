import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { type BandMatrix, bandEntry, bandRow } from "./cholesky.js";
import { symmetricProduct } from "./products.js";
import { addMultiple, dot } from "./vectors.js";

/** A symmetric, positive semi-definite matrix, known by its products. */
export interface SymmetricOperator {
  size: number;
  trace: number;
  /** Eigenvalues below this share of the trace are rounding error. */
  noise: number;
  /** A new vector: the product with one of unit length. */
  apply(vector: Float64Array): Promise<Float64Array>;
}

export function matrixOperator(a: BandMatrix, noise: number): SymmetricOperator {
  let trace = 0;
  for (let i = 0; i < a.size; i++) trace += bandEntry(a, i, i);
  return { size: a.size, trace, noise, apply: async (vector) => symmetricProduct(a, vector) };
}

/** From the lower triangle of `[size, size]` values, which it rearranges in place. */
export function squareOperator(entries: Float64Array, size: number, noise: number): SymmetricOperator {
  for (let i = 0; i < size; i++) entries.copyWithin(bandRow(i, size), i * size, i * size + i + 1);
  return matrixOperator({ size, width: size, entries }, noise);
}

/** `A'A`, never formed: each product is one pass over the rows of `A`, which `rowAt` may make as they are needed. */
export async function crossProductOperator(
  context: KernelContext,
  rows: number,
  rowAt: (i: number) => Float64Array,
  noise: number,
): Promise<SymmetricOperator> {
  const size = rowAt(0).length;
  const eachRow = (visit: (row: Float64Array) => void): Promise<void> =>
    inBlocks(quietly(context), rows, 3 * size, (from, to) => {
      for (let i = from; i < to; i++) visit(rowAt(i));
    });
  let trace = 0;
  await eachRow((row) => (trace += dot(row, row)));
  const apply = async (vector: Float64Array): Promise<Float64Array> => {
    const product = new Float64Array(size);
    await eachRow((row) => addMultiple(product, row, dot(row, vector)));
    return product;
  };
  return { size, trace, noise, apply };
}
