import type { PairwiseInput } from "../pairwise/contract.js";

export interface NearestInput extends PairwiseInput {
  /** Any number from 1 to `ny`. */
  k: number;
}
