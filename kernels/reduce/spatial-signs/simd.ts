import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SpatialSignsInput } from "./contract.js";
import { signRows } from "../../generated/summary.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function spatialSignsSimd(context: KernelContext, { x }: SpatialSignsInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const out = allocate(context, 4 * n * m);
  await runSimd(context, signRows, { items: n, cost: 8 * n * m, scratchBytes: 4 * (m + 4) }, { x, out, n, m });
  return toTensor(context, out, [n, m]);
}
