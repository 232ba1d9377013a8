import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Recurrence } from "./recurrences.js";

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
