import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { Block } from "../../runtime/wasm/heap.js";

/** What one call leaves for the next on the same `x`, so that it can skip the distances that cannot matter. */
export interface AssignBounds {
  /** The centres for which they hold. */
  centers: Float32Array;
  /** For each row: its centre, an upper bound of the distance to that, and a lower bound of the distance to each. */
  block: Block;
}

export interface AssignInput {
  /** `[n, m]` */
  x: Tensor2D;
  /** `[k, m]` */
  centers: Float32Array;
  /** It is updated in place. The caller disposes its block in the end. */
  memory: { bounds?: AssignBounds };
  /** Otherwise the result's distances may be empty. */
  withDistances: boolean;
}
