import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SlopesInput } from "./contract.js";
import { slopeRows } from "../../generated/slopes.js";
import { rowBytes } from "../observed/simd.js";
import { simdTensor } from "../../runtime/wasm/run.js";

export function slopesSimd(context: KernelContext, { x, gaps, grid, unit }: SlopesInput): Promise<Tensor2D> {
  const [n, m] = x.shape;
  const workload = { items: n, cost: 50 * m, scratchBytes: 6 * rowBytes(m) };
  return simdTensor(context, slopeRows, [n, m], workload, { x, mask: gaps?.mask, grid, m, unit });
}
