import type { Id } from "../../curves/curves.js";
import type { ChannelAxis } from "../../estimator/training-grid.js";

/** How a curve without gaps gets its scores: by inner products, or by an unweighted fit on its points. */
export type ScoreMethod = "integral" | "leastSquares";

/** The rotations of components. */
export type Rotation = "none" | "varimax";

/** How the gaps of a sample were dealt with. */
export interface FpcaCompletion {
  /** The rank of the model that was fitted to the observed points. */
  rank: number;
  /** How many rounds that took. */
  iterations: number;
  /** Whether the model had stopped changing by then. */
  converged: boolean;
  /** Whether under half of the values were observed, so that the components are the model's own. */
  sparse: boolean;
}

/** All that scores new curves, as plain data in the user's units. */
export interface FpcaModel {
  grid: Float64Array;
  gridType: "number" | "date";
  domain: readonly [number, number];
  /** The curves that had at least one point. */
  count: number;
  mean: Float64Array;
  /** There may be none. */
  eigenvalues: Float64Array;
  /** `[components, m]` */
  eigenfunctions: Float64Array;
  totalVariance: number;
  /** The variance at a point that the components leave. */
  residualVariance: number;
  scoreMethod: ScoreMethod;
  completion: FpcaCompletion | null;
  /** Of a smooth model, whose scores are conditional expectations. It is a part of `residualVariance`. */
  noiseVariance?: number;
  /** `[components, components]`: each row combines the eigenfunctions into a component that the user sees. */
  rotation?: Float64Array;
  /** With channels, the model is of their columns side by side, times `embeddingFactors`. */
  channels?: readonly ChannelAxis[];
}

/** All of a fitted `Fpca`. */
export interface FpcaState extends FpcaModel {
  /** One a training curve; none if those were not kept. */
  ids: readonly Id[];
  /** `[ids.length, components]`, NaN for a curve with no point. */
  scores: Float64Array;
}
