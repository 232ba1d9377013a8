import type { Tensor2D } from "@tensorflow/tfjs-core";

export interface GapScanInput {
  /** `[n, m]`: 1 for a value, 0 for a gap. */
  mask: Tensor2D;
}
