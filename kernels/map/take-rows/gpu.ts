import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { takeRowsCpu } from "./reference.js";
import type { TakeRowsInput } from "./contract.js";
import { TAKE_ROWS_GLSL } from "./glsl.js";
import { TAKE_ROWS_WGSL } from "./wgsl.js";
import { Gpu } from "../../runtime/gpu/gpu.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function takeRowsGpu(context: KernelContext, { x, rows }: TakeRowsInput): Promise<Tensor2D> {
  const m = x.shape[1];
  const { capacity } = await Gpu.open(context);
  // A tensor that the device cannot hold is kept on the host, so that is where its rows are copied.
  if (Math.max(x.size, rows.length * m) > capacity) return takeRowsCpu(context, { x, rows });
  const { y } = await runRows(
    context,
    { wgsl: TAKE_ROWS_WGSL, glsl: TAKE_ROWS_GLSL },
    { rows: rows.length, columns: m, cost: 5, inputs: { rows }, tables: { x }, outputs: { y: m }, integers: { m } },
  );
  return y;
}
