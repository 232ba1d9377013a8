import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { KernelContext } from "../../runtime/context.js";
import type { NearestInput } from "../nearest/contract.js";
import type { PairwiseInput } from "./contract.js";
import { type ReductionName, REDUCTIONS } from "../reductions.js";
import type { Nearest } from "../top-k.js";
import { NUMBERS } from "../arithmetic.js";
import { allPairs, nearestPairs, type Pairs } from "../reference.js";

export interface RowPair {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  exponent?: number;
  levels?: ArrayLike<number>;
  totals?: number;
}

/** One distance, in float64. */
export function reduceRows(reduction: ReductionName, { x, y, exponent = 0, levels, totals = 0 }: RowPair): number {
  const { fold, term, finish } = REDUCTIONS[reduction];
  const column = { x: 0, y: 0, level: 0, exponent };
  let folded = 0;
  for (let j = 0; j < x.length; j++) {
    column.x = x[j];
    column.y = y[j];
    if (levels) column.level = levels[j];
    const value = term(NUMBERS, column);
    folded = fold === "sum" ? folded + value : Math.max(folded, value);
  }
  return finish ? finish(NUMBERS, folded, totals) : folded;
}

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
