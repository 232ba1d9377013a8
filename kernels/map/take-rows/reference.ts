import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { TakeRowsInput } from "./contract.js";
import { download, uploadRows } from "../../runtime/transfer.js";

export async function takeRowsCpu(context: KernelContext, { x, rows }: TakeRowsInput): Promise<Tensor2D> {
  const m = x.shape[1];
  const values = await download(context, x);
  return uploadRows(context, [rows.length, m], (result, from, to) => {
    for (let i = from; i < to; i++) result.set(values.subarray(rows[i] * m, (rows[i] + 1) * m), i * m);
  });
}
