import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Axis } from "../../runtime/lines.js";

/** `y` and `weights` are `[n, m]` like `x`, or `[1, m]` to serve every row. */
export interface MomentsInput<Matrix = Tensor2D> {
  /** In float64, NaN here leaves a value out. */
  x: Matrix;
  /** A second variable; absent, it is 0. */
  y?: Matrix | null;
  /** Not negative, and 0 leaves a value out, so a mask will do. Absent, all are 1. */
  weights?: Matrix | null;
  axis: Axis;
}
