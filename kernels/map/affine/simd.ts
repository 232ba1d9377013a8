import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { AffineInput } from "./contract.js";
import type { KernelContext } from "../../runtime/context.js";
import { affineRows } from "../../generated/linear.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function affineSimd(context: KernelContext, input: AffineInput): Promise<Tensor2D> {
  const { x, mask, rowScale, rowShift } = input;
  const [n, m] = x.shape;
  const { columnShift = new Float32Array(m), columnScale = new Float32Array(m).fill(1) } = input;
  const out = allocate(context, 4 * n * m);
  const parameters = { x, mask, rowScale, rowShift, columnShift, columnScale, out, m };
  await runSimd(context, affineRows, { items: n, cost: 8 * m }, parameters);
  return toTensor(context, out, [n, m]);
}
