import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { AffineInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { AFFINE_SHADER } from "./shader.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export function affineGpu(context: KernelContext, input: AffineInput): Promise<Tensor2D> {
  const { x, mask, rowScale, rowShift, columnShift, columnScale } = input;
  const [n, m] = x.shape;
  return mapRows(context, AFFINE_SHADER, {
    rows: n,
    columns: m,
    cost: 10,
    inputs: { x, mask, rowScale, rowShift },
    tables: { columnShift, columnScale },
  });
}
