import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Axis } from "../runtime/lines.js";

/** What to sort by. All tensors have one shape. */
export interface SortKeys {
  x: Tensor2D;
  /** Orders equal values of `x`, so that two floats can stand for a float64. Equal pairs keep their order. */
  tieBreak?: Tensor2D | null;
  /** 0 leaves a value out. */
  mask?: Tensor2D | null;
}

export interface RanksInput extends SortKeys {
  /** The rank that equal values share. */
  ties: "average" | "highest";
}

export interface OrderStatisticsInput extends SortKeys {
  axis: Axis;
  /** `[lines, count]`: places, from 0, among each line's sorted values. -1 asks for nothing and gives zeros. */
  positions: Int32Array;
}

/** Both are `[lines, count]`. */
export interface OrderStatistics {
  values: Float32Array;
  /** Where in its line each value stands. */
  indices: Int32Array;
}
