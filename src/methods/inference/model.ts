import type { Cells } from "./cells.js";
import type { Contrast } from "./contrasts.js";
import type { Term } from "./formula.js";
import type { Variable } from "./variables.js";

/** What is to be tested, on which rows. */
export interface Design {
  count: number;
  variables: Variable[];
  terms: Term[];
  contrasts: Contrast[];
}

/** All that a model needs to know of one projection of the curves. */
export interface CellMoments {
  /** Each cell's mean, less `level`. */
  means: Float64Array;
  /** Each cell's sum of squares about its mean. */
  squares: Float64Array;
  level: number;
  /** The variance that rounding in the projection can cause alone. */
  roundingVariance: number;
}

/** One F test for each term, then each contrast. */
export interface FTests {
  statistic: Float64Array;
  df1: Float64Array;
  df2: Float64Array;
}

/** The degrees of freedom that a test can have, whatever the projection. */
export interface DfBounds {
  minDf1: number;
  maxDf1: number;
  maxDf2: number;
}

/** A design that was factored once, to test any number of projections and resamples. */
export interface AnovaModel {
  /** Rows of one cell have the same fitted value. */
  cells: Cells;
  /** One a test. */
  limits: DfBounds[];
  /** Whether the bootstrap must resample within cells. */
  unequalVariances: boolean;
  /** Operations for one call of `test`. */
  cost: number;
  notes: string[];
  /** Each cell's fitted value. */
  fit(means: Float64Array): Float64Array;
  test(moments: CellMoments, tests: FTests): void;
}

export function emptyTests({ limits: { length } }: AnovaModel): FTests {
  return { statistic: new Float64Array(length), df1: new Float64Array(length), df2: new Float64Array(length) };
}

/** `effect / error`; where the error is only rounding, infinite if the effect is more than that, and otherwise 0. */
export function varianceRatio(effect: number, error: number, roundingVariance: number, count: number): number {
  if (error > roundingVariance) return effect / error;
  // Curves that are alike round alike, so their errors do not average out.
  return effect > roundingVariance * count ? Infinity : 0;
}
