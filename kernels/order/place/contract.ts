import type { HostMatrix } from "../../runtime/host-matrix.js";

/** In float64, without gaps. */
export interface PlaceInput {
  /** `[n, m]` */
  x: HostMatrix;
  /** `[m, count]`: for each column of `x`, increasing values. */
  sorted: HostMatrix;
  /** `[m]`: values that differ by no more are equal. */
  tolerances: Float64Array;
}

/** Both are `[n, m]`: how many of the sorted values lie strictly below, and strictly above, each value. */
export interface Places {
  below: HostMatrix;
  above: HostMatrix;
}
