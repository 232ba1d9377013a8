export interface BootstrapSumsInput {
  /** `[n, 8]`: eight variables that are resampled together, one cache line a row. */
  values: Float64Array;
  /** `[resamples, n]`: the rows that each resample holds. */
  draws: Int32Array;
  /** Group `g` of a resample is its draws from `starts[g]` up to `starts[g + 1]`. The last entry is `n`. */
  starts: Int32Array;
}

export const RESAMPLED_COLUMNS = 8;
