import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { TakeRowsInput } from "./contract.js";
import { copyRows } from "../../generated/take-rows.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function takeRowsSimd(context: KernelContext, { x, rows }: TakeRowsInput): Promise<Tensor2D> {
  const m = x.shape[1];
  return simdTensor(context, copyRows, [rows.length, m], { items: rows.length, cost: 6 * m }, { x, rows, m });
}
