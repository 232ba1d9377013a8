import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { GapScanInput } from "./contract.js";
import { GAP_SCAN_SHADER } from "./shader.js";
import { SCAN_LANES } from "../observed/shader.js";
import { runRows } from "../../runtime/gpu/rows.js";

export async function gapScanGpu(context: KernelContext, { mask }: GapScanInput): Promise<Tensor2D> {
  const [rows, m] = mask.shape;
  const cost = 8 * m + SCAN_LANES ** 2;
  const work = { rows, columns: 1, lanes: SCAN_LANES, cost, inputs: { mask }, outputs: { y: 2 * m }, integers: { m } };
  return (await runRows(context, GAP_SCAN_SHADER, work)).y;
}
