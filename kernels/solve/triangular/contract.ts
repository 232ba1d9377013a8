import type { BandMatrix } from "../band-matrix.js";

export interface FactorInput {
  /** Dense: at least as wide as its size. */
  matrix: BandMatrix;
  /** As in `factorBand`. */
  floor: number;
}

export interface SubstituteInput {
  factor: BandMatrix;
  /** `[n, factor.size]` */
  rows: Float64Array;
}
