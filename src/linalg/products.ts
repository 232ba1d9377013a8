// Products of host matrices, with each other and with those that kernels hold.
import { Tensor, type Tensor2D } from "@tensorflow/tfjs-core";
import { matmul } from "../../kernels/product/matmul/index.js";
import { inBlocks, type KernelContext, quietly } from "../../kernels/runtime/context.js";
import { HostMatrix, type HostValues } from "../../kernels/runtime/host-matrix.js";
import { allocateMatrix, type KernelMatrix } from "../../kernels/runtime/precision.js";
import { download, upload } from "../../kernels/runtime/transfer.js";
import { hasWasmSimd } from "../../kernels/runtime/wasm/features.js";
import { addOuterProduct, type BandMatrix, bandMatrix } from "./cholesky.js";
import { type Matrix, matrix } from "./matrix.js";

interface Transposes {
  transposeA?: boolean;
  transposeB?: boolean;
}

/** A float64 copy where the kernels read it in place. The context owns it. */
export function toOperand(context: KernelContext, { values, rows, columns }: Matrix<HostValues>): HostMatrix {
  if (context.family === "cpu" || !hasWasmSimd()) return HostMatrix.over(new Float64Array(values), columns);
  const operand = allocateMatrix(context, [rows, columns]);
  operand.peek().set(values);
  return operand;
}

/** `A B` in float64, left where the kernels read it. The context owns it. */
export async function multiplyInKernels(
  context: KernelContext,
  a: Matrix | HostMatrix,
  b: Matrix | HostMatrix,
  transposes: Transposes = {},
): Promise<HostMatrix> {
  const [left, right] = [a, b].map((x) => (x instanceof HostMatrix ? x : toOperand(context, x)));
  const product = await matmul(quietly(context), { a: left, b: right, ...transposes });
  if (left !== a) left.dispose();
  if (right !== b) right.dispose();
  return product;
}

/** `A B`, in float32 if either is a tensor, and otherwise in float64. A vector is a matrix of one row. */
export async function multiply(
  context: KernelContext,
  a: Matrix | KernelMatrix,
  b: Matrix | KernelMatrix,
  transposes: Transposes = {},
): Promise<Matrix> {
  const [left, right] = [a, b].map((x) => (x instanceof Tensor ? x.shape : [x.rows, x.columns]));
  const [rows, columns] = [left[transposes.transposeA ? 1 : 0], right[transposes.transposeB ? 0 : 1]];
  // Kernels take no empty matrices.
  if ([...left, ...right].includes(0)) return matrix(rows, columns);
  if (a instanceof Tensor || b instanceof Tensor) {
    const factors = { a, b, ...transposes } as Parameters<typeof multiplyFloat32>[1];
    return matrix(rows, columns, new Float64Array(await multiplyFloat32(context, factors)));
  }
  const product = await multiplyInKernels(context, a, b, transposes);
  const values = product.values as Float64Array;
  product.dispose();
  return matrix(rows, columns, values);
}

/** On the active backend, where one factor usually is already. It reports progress only to `progress`. */
export async function multiplyFloat32(
  context: KernelContext,
  { a, b, ...transposes }: Transposes & Record<"a" | "b", Matrix | Tensor2D>,
  progress = quietly(context),
): Promise<Float32Array> {
  const [left, right] = [a, b].map((x) =>
    x instanceof Tensor ? x : upload(context, new Float32Array(x.values), [x.rows, x.columns]),
  );
  const product = await matmul(progress, { a: left, b: right, ...transposes });
  const values = await download(context, product);
  for (const made of [left, right, product]) if (made !== a && made !== b) made.dispose();
  return values;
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
