import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import { warpPair } from "./distances.js";
import { pairCost } from "./recurrences.js";
import type { Nearest } from "../../pairs/top-k.js";
import type { WarpInput, WarpNearestInput } from "./contract.js";
import { allPairs, nearestPairs, type Pairs } from "../../pairs/reference.js";

function warpedPairs(input: WarpInput): Pairs {
  const { x, y, xLengths, yLengths, recurrence } = input;
  return {
    x,
    y,
    cost: pairCost(recurrence, x.shape[1], y.shape[1]),
    distance: (a, b, i, j) => warpPair(a.subarray(0, xLengths?.[i]), b.subarray(0, yLengths?.[j]), recurrence),
  };
}

export function warpCpu(context: KernelContext, input: WarpInput): Promise<Tensor2D> {
  return allPairs(context, warpedPairs(input));
}

export function warpNearestCpu(context: KernelContext, input: WarpNearestInput): Promise<Nearest> {
  return nearestPairs(context, warpedPairs(input), input.k);
}
