import { concat, getBackend, slice, type Tensor, type Tensor2D, tidy } from "@tensorflow/tfjs-core";
import type { KernelContext } from "./context.js";
import { messageOf, TensorFdaError } from "./error.js";

/** Operations in one block, which cannot be interrupted: on TensorFlow's C library, and on what may be plain JavaScript. */
const BLOCK_COST = { tensorflow: 2 ** 32, other: 2 ** 24 };

/** Intermediate tensors that an expression may hold at once. */
const LIVE_TENSORS = 16;

/** Runs stock operations, frees all that they make but the result, and turns their failure into our error. */
export function stock<T extends Tensor>(context: KernelContext, operations: () => T): T {
  try {
    return context.own(tidy(operations));
  } catch (cause) {
    throw new TensorFdaError("DEVICE_ERROR", context.caller, `TensorFlow.js failed: ${messageOf(cause)}`, { cause });
  }
}

/** How many items go in a block, if each takes `words` of every intermediate tensor and `cost` operations. */
export function itemsPerBlock({ memoryBudget }: KernelContext, words: number, cost: number): number {
  const blockCost = BLOCK_COST[getBackend() === "tensorflow" ? "tensorflow" : "other"];
  return Math.max(1, Math.floor(Math.min(memoryBudget / (4 * LIVE_TENSORS * words), blockCost / cost)));
}

export function rowsOf(x: Tensor2D, from: number, to: number): Tensor2D {
  return slice(x, [from, 0], [to - from, -1]);
}

/** A matrix made `step` rows at a time, between checkpoints. */
export async function stackRows(
  context: KernelContext,
  rows: number,
  step: number,
  make: (from: number, to: number) => Tensor2D,
): Promise<Tensor2D> {
  const blocks: Tensor2D[] = [];
  for (let from = 0; from < rows; from += step) {
    const to = Math.min(rows, from + step);
    blocks.push(stock(context, () => make(from, to)));
    await context.checkpoint(to / rows);
  }
  if (blocks.length === 1) return blocks[0];
  const whole = stock(context, () => concat(blocks));
  for (const block of blocks) block.dispose();
  return whole;
}
