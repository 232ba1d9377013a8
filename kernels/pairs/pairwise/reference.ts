import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { NearestInput } from "../nearest/contract.js";
import type { PairwiseInput } from "./contract.js";
import { reduceRows } from "../reductions.js";
import type { Nearest } from "../top-k.js";
import { allPairs, nearestPairs, type Pairs } from "../reference.js";

function reducedPairs(input: PairwiseInput): Pairs {
  const { reduction, exponent, levels, xTotals, yTotals } = input;
  return {
    x: input.x,
    y: input.y,
    cost: 4 * input.x.shape[1] + 50,
    distance: (x, y, i, j) =>
      reduceRows(reduction, { x, y, exponent, levels, totals: (xTotals?.[i] ?? 0) + (yTotals?.[j] ?? 0) }),
  };
}

export function pairwiseCpu(context: KernelContext, input: PairwiseInput): Promise<Tensor2D> {
  return allPairs(context, reducedPairs(input));
}

export function nearestCpu(context: KernelContext, input: NearestInput): Promise<Nearest> {
  return nearestPairs(context, reducedPairs(input), input.k);
}
