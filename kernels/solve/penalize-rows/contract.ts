import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { BandedOperator } from "../../product/banded/contract.js";
import type { BandMatrix } from "../band-matrix.js";
import type { PenaltySearch, RowFits } from "../penalty-search.js";

export interface PenalizeRowsInput {
  /** `[n, m]`; every row has a point. */
  x: Tensor2D;
  mask: Tensor2D | null;
  /** From `k` coefficients to `m` values. Its weights are of order 1, and stay float64. */
  design: BandedOperator;
  /** `k` by `k`, as wide as the design. */
  roughness: BandMatrix;
  /**
   * The coefficients of the function 1, and of a trend (or zeros) whose `m` values are `trendValues`. Neither is
   * penalised. Both are fitted first and taken out, so that the rounding of a large penalty does not disturb them.
   */
  constant: Float64Array;
  trend: Float64Array;
  trendValues: Float64Array;
  search: PenaltySearch;
}

export interface PenalizedRows extends RowFits {
  /** `[n, k]` */
  coefficients: Float64Array;
}
