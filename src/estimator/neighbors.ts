import type { Id } from "../curves/curves.js";
import type { Label } from "./labels.js";

/** How much each neighbour counts: the same, or one over its distance. */
export type Weighting = "uniform" | "distance";

/** The nearest training curves of each new curve: one row a new curve, nearest first. It survives `JSON.stringify`. */
export interface Neighbors<L extends Label = Label> {
  /** The neighbours' rows in the training sample, from 0. */
  rows: number[][];
  /** Their ids. */
  ids: Id[][];
  /** Their distances from the new curve. */
  distances: number[][];
  /** Their labels. */
  labels: L[][];
  /** What `mergeNeighbors` needs to know of the model that searched. */
  search: NeighborSearch<L>;
}

/** The model behind a list of neighbours. */
export interface NeighborSearch<L extends Label = Label> {
  /** The number of neighbours of each new curve. */
  k: number;
  /** How neighbours are weighed. */
  weighting: Weighting;
  /** The sorted training classes; `null` for regression. */
  classes: readonly L[] | null;
  /** The number of training curves. */
  count: number;
  /** Whether the training curves have ids of their own, rather than row numbers. */
  hasIds: boolean;
  /** Equal for models whose distances can be compared; `null` where the metric is learnt from the training curves. */
  fingerprint: string | null;
}
