import type { HostMatrix } from "../../runtime/host-matrix.js";

export interface FourierInput {
  /** `[n, m]`, float64, without gaps. */
  x: HostMatrix;
}

/** Both are `[n, floor(m / 2) + 1]`. */
export interface FourierParts {
  amplitude: HostMatrix;
  /** In (-pi, pi]. */
  phase: HostMatrix;
}

/** A real or imaginary part below this share of the row's summed magnitudes is rounding, and counts as 0. */
export const NEGLIGIBLE = 2 ** -48;
