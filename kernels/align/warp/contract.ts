import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { ListedPairs } from "../../pairs/listed.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";
import type { KernelMatrix } from "../../runtime/precision.js";
import type { ElasticRecurrence, Recurrence } from "./recurrences.js";

export interface WarpInput {
  /** `[nx, mx]`: one sequence a row, from its first column on. */
  x: Tensor2D;
  /** `[ny, my]` */
  y: Tensor2D;
  /** The length of each sequence, at least 1; absent if all fill their rows. */
  xLengths?: Int32Array;
  yLengths?: Int32Array;
  recurrence: Recurrence;
}

export interface WarpNearestInput extends WarpInput {
  /** Any number from 1 to `ny`. */
  k: number;
}

/** Float64 sequences, each from its first column up to its first NaN. */
export interface WarpListedInput extends ListedPairs<HostMatrix> {
  recurrence: Recurrence;
}

/** Square-root slopes on one even grid. */
export interface ElasticWarpsInput extends ListedPairs<KernelMatrix> {
  recurrence: ElasticRecurrence;
}

export interface ElasticWarps {
  distances: Float64Array;
  /** `[pairs, m]`, in the precision of the input: the `g` from 0 to 1 for which `y(g(t)) sqrt(g'(t))` is nearest `x(t)`. */
  warps: KernelMatrix;
}
