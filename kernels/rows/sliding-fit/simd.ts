import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SlidingFitInput } from "./contract.js";
import { filterRows } from "../../generated/windows.js";
import { laneBytes } from "../observed/simd.js";
import { runSimd } from "../../runtime/wasm/run.js";
import { allocate, toTensor } from "../../runtime/wasm/tensors.js";

/** Multiplications in one item: a few milliseconds' worth. */
const PIECE_COST = 2 ** 24;

export async function slidingFitSimd(context: KernelContext, input: SlidingFitInput): Promise<Tensor2D> {
  const { x, gaps, weights, ends } = input;
  const [n, m] = x.shape;
  const window = weights.length;
  const piece = Math.min(m, Math.ceil(PIECE_COST / window));
  const out = allocate(context, 4 * n * m);
  const workload = {
    items: n * Math.ceil(m / piece),
    cost: 30 * m + piece * window,
    scratchBytes: 3 * laneBytes(m) + laneBytes(window),
  };
  const bases = { bases: ends && Float32Array.from(ends.bases), basisStarts: ends?.starts, terms: ends?.terms ?? 0 };
  const filter = { weights: Float32Array.from(weights), window, ...bases };
  await runSimd(context, filterRows, workload, { x, mask: gaps?.mask, out, m, piece, ...filter });
  return toTensor(context, out, [n, m]);
}
