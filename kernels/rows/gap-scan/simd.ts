import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { GapScanInput } from "./contract.js";
import { scanGaps } from "../../generated/calculus.js";
import { laneBytes } from "../observed/simd.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

export async function gapScanSimd(context: KernelContext, { mask }: GapScanInput): Promise<Tensor2D> {
  const [n, m] = mask.shape;
  const out = allocate(context, 8 * n * m);
  await runSimd(context, scanGaps, { items: n, cost: 30 * m, scratchBytes: 3 * laneBytes(m) }, { mask, out, m });
  return toTensor(context, out, [n, 2 * m]);
}
