import type { KernelContext } from "../../runtime/context.js";
import type { SlidingFitInput } from "./contract.js";
import { filterRows } from "../../generated/sliding-fit.js";
import { rowBytes } from "../observed/simd.js";
import { arrayLike, type KernelMatrix, simdMatrix } from "../../runtime/precision.js";

/** Multiplications in one item: a few milliseconds' worth. */
const PIECE_COST = 2 ** 24;

export function slidingFitSimd(context: KernelContext, input: SlidingFitInput<KernelMatrix>): Promise<KernelMatrix> {
  const { x, gaps, weights, ends } = input;
  const [n, m] = x.shape;
  const window = weights.length;
  const piece = Math.min(m, Math.ceil(PIECE_COST / window));
  const workload = {
    items: n * Math.ceil(m / piece),
    cost: 30 * m + piece * window,
    scratchBytes: 5 * rowBytes(m) + 2 * rowBytes(window) + 128,
  };
  const bases = { bases: ends && new (arrayLike(x))(ends.bases), basisStarts: ends?.starts, terms: ends?.terms ?? 0 };
  const filter = { weights: new (arrayLike(x))(weights), window, ...bases };
  return simdMatrix(context, filterRows, [x, [n, m]], workload, { x, mask: gaps?.mask, m, piece, ...filter });
}
