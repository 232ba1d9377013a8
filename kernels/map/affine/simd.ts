import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { AffineInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { affineRows } from "../../generated/affine.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function affineSimd(context: KernelContext, input: AffineInput): Promise<Tensor2D> {
  const { x, mask, rowScale, rowShift } = input;
  const [n, m] = x.shape;
  const { columnShift = new Float32Array(m), columnScale = new Float32Array(m).fill(1) } = input;
  const parameters = { x, mask, rowScale, rowShift, columnShift, columnScale, m };
  return simdTensor(context, affineRows, [n, m], { items: n, cost: 8 * m }, parameters);
}
