// Every product of host matrices, and of a matrix and a vector.
import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { MatmulInput } from "../../kernels/product/matmul/contract.js";
import { matmul } from "../../kernels/product/matmul/index.js";
import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { download, upload } from "../../kernels/runtime/transfer.js";
import type { Job } from "../core/job.js";
import { addOuterProduct, type BandMatrix, bandMatrix, bandRow } from "./cholesky.js";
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

/** On the active backend, where one factor usually is already. It reports progress only to `progress`. */
export function multiplyFloat32(
  job: Job,
  { a, b, ...transposes }: Omit<MatmulInput, "a" | "b"> & Record<"a" | "b", Matrix | Tensor2D>,
  progress = quietly(job),
): Promise<Float32Array> {
  const onDevice = (x: Matrix | Tensor2D): Tensor2D =>
    "columns" in x ? upload(job, new Float32Array(x.values), [x.rows, x.columns]) : x;
  return job.scope(async () =>
    download(job, await matmul(progress, { a: onDevice(a), b: onDevice(b), ...transposes })),
  );
}

/** Adds `A'A` to `sum`. With `starts`, `A` is banded: its row `i` begins in column `starts[i]`. */
export async function crossProduct(
  context: KernelContext,
  { values, rows, columns, starts }: Matrix & { starts?: Int32Array },
  sum = bandMatrix(columns, columns),
): Promise<BandMatrix> {
  await inBlocks(context, rows, (columns * columns) / 2, (from, to) => {
    for (let i = from; i < to; i++)
      addOuterProduct(sum, starts?.[i] ?? 0, values.subarray(i * columns, (i + 1) * columns));
  });
  return sum;
}

/** `A v`, two rows at a time, as it is bound by loads from memory. */
export function symmetricProduct({ size, width, entries }: BandMatrix, vector: Float64Array): Float64Array {
  const product = new Float64Array(size);
  if (size % 2 === 1) product[0] = entries[bandRow(0, width)] * vector[0];
  for (let i = size % 2; i < size; i += 2) {
    const upper = bandRow(i, width);
    const lower = bandRow(i + 1, width);
    const first = vector[i];
    const second = vector[i + 1];
    const between = width > 1 ? entries[lower + i] : 0;
    let firstSum = entries[upper + i] * first + between * second;
    let secondSum = between * first + entries[lower + i + 1] * second;
    for (let j = Math.max(0, i + 1 - width); j < i; j++) {
      const above = entries[upper + j];
      // The band of the lower row begins one column later.
      const below = j > i + 1 - width ? entries[lower + j] : 0;
      firstSum += above * vector[j];
      secondSum += below * vector[j];
      product[j] += above * first + below * second;
    }
    product[i] = firstSum;
    product[i + 1] = secondSum;
  }
  return product;
}
