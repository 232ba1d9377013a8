export interface EigenInput {
  /** `[size, size]`, symmetric, with entries of order 1 at most. Only the lower triangle is read. */
  values: Float64Array;
  size: number;
}

export interface Eigensystem {
  /** In no particular order. */
  values: Float64Array;
  /** `[size, size]`: one orthonormal row for each. */
  vectors: Float64Array;
}
