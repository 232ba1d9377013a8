import type { KernelContext } from "../../runtime/context.js";
import { type MatmulInput, sizesOf } from "./contract.js";
import { fillMatrix, type KernelMatrix, valuesOf } from "../../runtime/precision.js";

export async function matmulCpu(context: KernelContext, input: MatmulInput<KernelMatrix>): Promise<KernelMatrix> {
  const [rows, columns, depth] = sizesOf(input);
  const [aRowStep, aDepthStep] = input.transposeA ? [1, rows] : [depth, 1];
  const [bColumnStep, bDepthStep] = input.transposeB ? [depth, 1] : [1, columns];
  const a = await valuesOf(context, input.a);
  const b = await valuesOf(context, input.b);
  return fillMatrix(context, [input.a, [rows, columns]], columns * depth, (product, from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < columns; j++) {
        let sum = 0;
        for (let k = 0; k < depth; k++) sum += a[i * aRowStep + k * aDepthStep] * b[j * bColumnStep + k * bDepthStep];
        product[i * columns + j] = sum;
      }
    }
  });
}
