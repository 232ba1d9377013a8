import type { Curves } from "../curves/curves.js";
import type { Label } from "./labels.js";
import type { Neighbors } from "./neighbors.js";

/** What a model gives for new rows, with one entry a row in each output that it has. */
export interface Outputs<L extends Label = Label> {
  /** A class or a number. */
  predictions?: L[];
  /** In the order of the model's classes. */
  probabilities?: number[][];
  /** The nearest training curves. */
  neighbors?: Neighbors<L>;
  /** A cluster, numbered from 0. */
  clusters?: number[];
  /** A number that ranks rows, such as a depth or an outlyingness. */
  scores?: number[];
  /** Row by row, in the order of the estimator's `featureNames`. */
  features?: ArrayLike<number>;
  /** New curves. */
  curves?: Curves;
}

/** The name of an output. */
export type OutputName = keyof Outputs;

/** The outputs that are computed only on request. */
export interface RequestedOutputs {
  /** Whether a classifier gives its probabilities. */
  probabilities?: boolean;
  /** Whether a kNN model gives the neighbours that it found. */
  neighbors?: boolean;
}

export const OUTPUT_NAMES: readonly OutputName[] = [
  "predictions",
  "probabilities",
  "neighbors",
  "clusters",
  "scores",
  "features",
  "curves",
];
