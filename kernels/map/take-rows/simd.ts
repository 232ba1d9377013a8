import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { TakeRowsInput } from "./contract.js";
import { copyRows } from "../../generated/linear.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function takeRowsSimd(context: KernelContext, { x, rows }: TakeRowsInput): Promise<Tensor2D> {
  const m = x.shape[1];
  const out = allocate(context, 4 * rows.length * m);
  await runSimd(context, copyRows, { items: rows.length, cost: 6 * m }, { x, rows, out, m });
  return toTensor(context, out, [rows.length, m]);
}
