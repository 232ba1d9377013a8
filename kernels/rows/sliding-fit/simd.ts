import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { SlidingFitInput } from "./contract.js";
import { filterRows } from "../../generated/sliding-fit.js";
import { rowBytes } from "../observed/simd.js";
import { simdTensor } from "../../runtime/wasm/run.js";

/** Multiplications in one item: a few milliseconds' worth. */
const PIECE_COST = 2 ** 24;

export function slidingFitSimd(context: KernelContext, input: SlidingFitInput): Promise<Tensor2D> {
  const { x, gaps, weights, ends } = input;
  const [n, m] = x.shape;
  const window = weights.length;
  const piece = Math.min(m, Math.ceil(PIECE_COST / window));
  const workload = {
    items: n * Math.ceil(m / piece),
    cost: 30 * m + piece * window,
    scratchBytes: 3 * rowBytes(m) + rowBytes(window),
  };
  const bases = { bases: ends && Float32Array.from(ends.bases), basisStarts: ends?.starts, terms: ends?.terms ?? 0 };
  const filter = { weights: Float32Array.from(weights), window, ...bases };
  return simdTensor(context, filterRows, [n, m], workload, { x, mask: gaps?.mask, m, piece, ...filter });
}
