import type { ListedPairs } from "../../pairs/listed.js";
import type { HostMatrix } from "../../runtime/host-matrix.js";

/**
 * Float64 rows of `channels` equally wide parts. A sequence fills each part from its first column up to its first NaN,
 * and has one length in all of them.
 */
export interface MatchInput extends ListedPairs<HostMatrix> {
  channels: number;
  /** As in `DtwRecurrence`. */
  window: number;
  /** Asks for `matched`. */
  withPaths?: boolean;
}

export interface Matches {
  distances: Float64Array;
  /**
   * For each pair, a row like those of `x` with the sum of the values of `y` that the best path matches to each place,
   * and then one more part with their counts. Ties go to the diagonal step, then to the step along `x`.
   */
  matched?: HostMatrix;
}
