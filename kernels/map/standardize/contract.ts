import type { HostMatrix } from "../../runtime/host-matrix.js";

export interface StandardizeInput {
  /** `[n, m]`, float64. */
  x: HostMatrix;
  /** `[groups, m]`. Absent, they are 0. */
  centers?: Float64Array;
  /** Each row's group. Absent, there is one. */
  groups?: Int32Array;
  /** `[m]`. Absent, they are 1. */
  factors?: Float64Array;
  /** Gives the square of each result. */
  squared?: boolean;
}
