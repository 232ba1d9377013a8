import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { BandedInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { BANDED_SHADER } from "./shader.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export function bandedGpu(context: KernelContext, { x, operator }: BandedInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const { width, starts } = operator;
  const outputs = starts.length;
  // Transposed, so that neighbouring threads read neighbouring weights.
  const weights = new Float32Array(outputs * width);
  for (let j = 0; j < outputs; j++) {
    for (let k = 0; k < width; k++) weights[k * outputs + j] = operator.weights[j * width + k];
  }
  return mapRows(context, BANDED_SHADER, {
    rows: n,
    columns: outputs,
    cost: 4 * width,
    inputs: { x },
    tables: { starts, weights },
    integers: { m, outputs, width },
  });
}
