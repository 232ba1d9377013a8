import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Axis } from "../../runtime/lines.js";

/** `y` and `weights` are `[n, m]` like `x`, or `[1, m]` to serve every row. */
export interface MomentsInput {
  x: Tensor2D;
  /** A second variable; absent, it is 0. */
  y?: Tensor2D | null;
  /** Not negative, and 0 leaves a value out, so a mask will do. Absent, all are 1. */
  weights?: Tensor2D | null;
  axis: Axis;
}
