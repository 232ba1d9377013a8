import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { takeRowsCpu } from "./reference.js";
import type { TakeRowsInput } from "./contract.js";
import { TAKE_ROWS_SHADER } from "./shader.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { mapRows } from "../../runtime/gpu/rows.js";

export async function takeRowsGpu(context: KernelContext, { x, rows }: TakeRowsInput): Promise<Tensor2D> {
  const m = x.shape[1];
  const { capacity } = await Gpu.open(context);
  // A tensor that the device cannot hold is kept on the host, so that is where its rows are copied.
  if (Math.max(x.size, rows.length * m) > capacity) return takeRowsCpu(context, { x, rows });
  const work = { rows: rows.length, columns: m, cost: 5, inputs: { rows }, tables: { x }, integers: { m } };
  return mapRows(context, TAKE_ROWS_SHADER, work);
}
