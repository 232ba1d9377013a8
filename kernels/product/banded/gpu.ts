import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { BandedInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { BANDED_GLSL } from "./glsl.js";
import { BANDED_WGSL } from "./wgsl.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function bandedGpu(context: KernelContext, { x, operator }: BandedInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const { width, starts } = operator;
  const outputs = starts.length;
  // Transposed, so that neighbouring threads read neighbouring weights.
  const weights = new Float32Array(outputs * width);
  for (let j = 0; j < outputs; j++) {
    for (let k = 0; k < width; k++) weights[k * outputs + j] = operator.weights[j * width + k];
  }
  const { y } = await runRows(
    context,
    { wgsl: BANDED_WGSL, glsl: BANDED_GLSL },
    {
      rows: n,
      columns: outputs,
      cost: 4 * width,
      inputs: { x },
      tables: { starts, weights },
      outputs: { y: outputs },
      integers: { m, outputs, width },
    },
  );
  return y;
}
