import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SlopesInput } from "./contract.js";
import { slopeRows } from "../../generated/calculus.js";
import { laneBytes } from "../observed/simd.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function slopesSimd(context: KernelContext, { x, gaps, grid, unit }: SlopesInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const out = allocate(context, 4 * n * m);
  const workload = { items: n, cost: 50 * m, scratchBytes: 6 * laneBytes(m) };
  await runSimd(context, slopeRows, workload, { x, mask: gaps?.mask, grid, out, m, unit });
  return toTensor(context, out, [n, m]);
}
