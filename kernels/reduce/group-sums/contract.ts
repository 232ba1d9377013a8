import type { HostMatrix } from "../../runtime/host-matrix.js";

export interface GroupSumsInput {
  /** `[n, m]`, in either precision, without gaps. */
  x: HostMatrix;
  /** Each row's group. */
  groups: Int32Array;
  /** Each row's group before. If given, the result is the change of the sums, and only rows that moved are read. */
  previous?: Int32Array;
  count: number;
}
