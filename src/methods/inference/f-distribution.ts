import type { DfBounds } from "./model.js";

/** The chance that an F variable exceeds `statistic`. */
export type FTail = (statistic: number, df1: number, df2: number) => number;

/** The incomplete beta function comes as hundreds of modules, which programs without an ANOVA need not load. */
export async function loadFTail(): Promise<FTail> {
  const { default: betainc } = await import("@stdlib/math-base-special-betainc");
  return (statistic, df1, df2) => {
    const odds = (df1 * statistic) / df2;
    // Whichever of x and 1 - x is smaller keeps its digits; the tail itself is never taken from 1.
    return odds < 1
      ? betainc(odds / (1 + odds), df1 / 2, df2 / 2, true, true)
      : betainc(1 / (1 + odds), df2 / 2, df1 / 2);
  };
}

/**
 * A statistic below which the p-value is sure to exceed `p`. From 1 upwards, the tail falls as `df2` grows, and has no
 * minimum in `df1` between its limits.
 */
export function criticalStatistic(tail: FTail, { minDf1, maxDf1, maxDf2 }: DfBounds, p: number): number {
  const exceeds = (statistic: number): boolean =>
    tail(statistic, minDf1, maxDf2) > p && tail(statistic, maxDf1, maxDf2) > p;
  if (!exceeds(1)) return 0;
  let low = 1;
  while (exceeds(2 * low)) low *= 2;
  for (let step = low / 2; step > low / 64; step /= 2) if (exceeds(low + step)) low += step;
  return low;
}
