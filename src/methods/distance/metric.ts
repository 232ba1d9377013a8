/** The metrics that need no option. docs/distances.md defines them all. */
export type MetricName =
  | "l2"
  | "l1"
  | "pca"
  | "euclidean"
  | "manhattan"
  | "supremum"
  | "mahalanobis"
  | "zEuclidean"
  | "cosine"
  | "angular"
  | "geodesic"
  | "chord"
  | "correlation"
  | "extendedJaccard"
  | "extendedDice"
  | "canberra"
  | "divergence"
  | "brayCurtis"
  | "soergel"
  | "waveHedges"
  | "fuzzyJaccard"
  | "bhattacharyya"
  | "kullback"
  | "whittaker"
  | "hellinger"
  | "podani"
  | "shortEuclidean"
  | "mean"
  | "globalMax"
  | "globalMin"
  | "jump"
  | "dtw"
  | "dtwPath"
  | "fisherRao"
  | "amplitude"
  | "phase"
  | "elastic";

/** A metric with its options. A position runs from 0 at the first point of the grid to 1 at the last. */
export type MetricWithOptions =
  | { name: MetricName }
  | {
      name: "lp" | "minkowski";
      /** The power, above 0 and at most 100. */
      p: number;
    }
  | {
      name: "pca";
      /** Default: the fewest that explain 99.5% of the first sample's variance. */
      components?: number;
    }
  | {
      name: "shortEuclidean" | "jump";
      /** A position. Default 0. */
      from?: number;
      /** A position. Default 1. */
      to?: number;
    }
  | {
      name: "points";
      /** Positions. */
      at: readonly number[];
    }
  | {
      name: "relativeAreas";
      /** The positions between which the numerator's mean is taken. */
      first: readonly [number, number];
      /** The same for the denominator. */
      second: readonly [number, number];
    }
  | {
      name: "dtw";
      /** How far a path may stray from the diagonal, as a share of the length. Default 1. */
      window?: number;
      /** Whether each curve is standardised first. Default false. */
      normalize?: boolean;
    }
  | {
      name: "amplitude" | "phase";
      /** The penalty on the roughness of a warping. Default 0. */
      lambda?: number;
    }
  | {
      name: "elastic";
      /** The penalty on the roughness of a warping. Default 0. */
      lambda?: number;
      /** Its square weighs the amplitude distance. Default 1/2. */
      a?: number;
      /** Its square weighs the phase distance. Default 1. */
      b?: number;
    };

/** A user's own distance, finite and not negative, from a curve of the first sample to one of the second. */
export type MetricFunction = (x: readonly number[], y: readonly number[], grid: readonly number[]) => number;

/** How two curves are compared. */
export type Metric = MetricName | MetricWithOptions | MetricFunction;
