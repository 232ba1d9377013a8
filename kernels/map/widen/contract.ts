import type { KernelMatrix } from "../../runtime/precision.js";

export interface WidenInput {
  /** A host matrix may be of either precision. */
  x: KernelMatrix;
  /** One a row. Without them the values stay as they are. */
  scaling?: { offset: Float64Array; scale: Float64Array };
  /** `[n, m]`: 0 where the result is NaN. */
  observed?: Uint8Array;
}
