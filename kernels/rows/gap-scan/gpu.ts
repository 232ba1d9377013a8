import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { GapScanInput } from "./contract.js";
import { GAP_SCAN_WGSL } from "./wgsl.js";
import { SCAN_LANES } from "../observed/wgsl.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function gapScanGpu(context: KernelContext, { mask }: GapScanInput): Promise<Tensor2D> {
  const [rows, m] = mask.shape;
  const work = {
    rows,
    columns: 1,
    lanes: SCAN_LANES,
    cost: 8 * m + SCAN_LANES ** 2,
    inputs: { mask },
    integers: { m },
  };
  return (await runRows(context, { wgsl: GAP_SCAN_WGSL }, { ...work, outputs: { y: 2 * m } })).y;
}
