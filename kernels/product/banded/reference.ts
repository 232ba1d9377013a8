import type { KernelContext } from "../../runtime/context.js";
import { fillMatrix, type KernelMatrix, valuesOf } from "../../runtime/precision.js";
import type { BandedInput } from "./contract.js";

export async function bandedCpu(
  context: KernelContext,
  { x, operator }: BandedInput<KernelMatrix>,
): Promise<KernelMatrix> {
  const [n, m] = x.shape;
  const { width, starts, weights } = operator;
  const outputs = starts.length;
  const values = await valuesOf(context, x);
  return fillMatrix(context, [x, [n, outputs]], outputs * width, (result, from, to) => {
    for (let i = from; i < to; i++) {
      for (let j = 0; j < outputs; j++) {
        let sum = 0;
        for (let k = 0; k < width; k++) sum += weights[j * width + k] * values[i * m + starts[j] + k];
        result[i * outputs + j] = sum;
      }
    }
  });
}
