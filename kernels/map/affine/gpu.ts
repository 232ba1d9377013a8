import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { AffineInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { AFFINE_GLSL } from "./glsl.js";
import { AFFINE_WGSL } from "./wgsl.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function affineGpu(context: KernelContext, input: AffineInput): Promise<Tensor2D> {
  const { x, mask, rowScale, rowShift, columnShift, columnScale } = input;
  const [n, m] = x.shape;
  const { y } = await runRows(
    context,
    { wgsl: AFFINE_WGSL, glsl: AFFINE_GLSL },
    {
      rows: n,
      columns: m,
      cost: 10,
      inputs: { x, mask, rowScale, rowShift },
      tables: { columnShift, columnScale },
      outputs: { y: m },
      integers: { m },
    },
  );
  return y;
}
