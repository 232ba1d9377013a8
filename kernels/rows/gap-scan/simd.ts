import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { GapScanInput } from "./contract.js";
import { scanGaps } from "../../generated/gap-scan.js";
import { rowBytes } from "../observed/simd.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function gapScanSimd(context: KernelContext, { mask }: GapScanInput): Promise<Tensor2D> {
  const [n, m] = mask.shape;
  const workload = { items: n, cost: 30 * m, scratchBytes: 3 * rowBytes(m) };
  return simdTensor(context, scanGaps, [n, 2 * m], workload, { mask, m });
}
