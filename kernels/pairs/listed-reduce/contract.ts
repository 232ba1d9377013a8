import type { HostMatrix } from "../../runtime/host-matrix.js";
import type { ListedPairs } from "../listed.js";
import type { ReductionName } from "../reductions.js";

/** Rows of float64 values themselves: nothing has been subtracted, so there are no levels. */
export interface ReduceListedInput extends ListedPairs<HostMatrix> {
  reduction: ReductionName;
  /** For `powers`, whose root is taken here, since the sum may be out of range. */
  exponent?: number;
  /** One a column: factors for the differences. */
  weights?: Float64Array;
  xTotals?: Float64Array;
  yTotals?: Float64Array;
}

/** The others reduce the differences against zero, which keeps equal differences exactly tied. */
export function takesValues(reduction: ReductionName): boolean {
  return reduction === "kullback" || reduction === "reverseKullback";
}
