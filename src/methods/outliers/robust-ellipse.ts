import { minIndex } from "d3-array";
import { dot } from "../../../kernels/solve/gram-schmidt.js";
import { quantileOf } from "../../core/quantiles.js";
import { total } from "../../linalg/vectors.js";

// The minimum covariance determinant of points in the plane (Rousseeuw and Van Driessen, 1999).

/** A centre and a covariance. */
export interface Ellipse {
  x: number;
  y: number;
  xx: number;
  xy: number;
  yy: number;
}

/** The share of the points that the raw fit covers, and the share of a normal law that the second fit keeps. */
const COVERED = 0.75;
const KEPT = 0.975;
const FIRST_CORRELATIONS = [0, -0.7, 0.7];
const MOST_STEPS = 100;
/** Added to each variance, so that points on a line have distances. Coordinates must be of order 1. */
const LEAST_VARIANCE = 1e-6;

export function squaredDistance({ x, y, xx, xy, yy }: Ellipse, pointX: number, pointY: number): number {
  const [dx, dy] = [pointX - x, pointY - y];
  return (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy);
}

function determinant({ xx, xy, yy }: Ellipse): number {
  return xx * yy - xy * xy;
}

/** The quantile of a chi-square with two degrees of freedom. */
function radiusOf(share: number): number {
  return -2 * Math.log(1 - share);
}

export function robustEllipse(xs: Float64Array, ys: Float64Array): Ellipse {
  const distancesTo = (ellipse: Ellipse): Float64Array => xs.map((x, i) => squaredDistance(ellipse, x, ys[i]));
  /** Of the points within a limit, scaled up for a normal law of which they are the central `share`. */
  const fitWithin = (distances: Float64Array, limit: number, share: number): Ellipse => {
    const [ownX, ownY] = [xs, ys].map((values) => values.filter((_, i) => distances[i] <= limit));
    const [x, y] = [total(ownX) / ownX.length, total(ownY) / ownX.length];
    const [dx, dy] = [ownX.map((value) => value - x), ownY.map((value) => value - y)];
    const factor = share / (share - ((1 - share) * radiusOf(share)) / 2) / (ownX.length - 1);
    const [xx, xy, yy] = [dot(dx, dx), dot(dx, dy), dot(dy, dy)].map((sum) => factor * sum);
    return { x, y, xx: xx + LEAST_VARIANCE, xy, yy: yy + LEAST_VARIANCE };
  };
  const concentrate = (start: Ellipse): Ellipse => {
    let ellipse = start;
    for (let step = 0; step < MOST_STEPS; step++) {
      const distances = distancesTo(ellipse);
      const next = fitWithin(distances, distances.toSorted()[Math.ceil(COVERED * xs.length) - 1], COVERED);
      if (step > 0 && determinant(next) > (1 - 1e-6) * determinant(ellipse)) return next;
      ellipse = next;
    }
    return ellipse;
  };

  const [x, y] = [quantileOf(xs, 0.5), quantileOf(ys, 0.5)];
  const [xx, yy] = [xs, ys].map(
    (values) => (quantileOf(values, 0.75) - quantileOf(values, 0.25)) ** 2 + LEAST_VARIANCE,
  );
  const fits = FIRST_CORRELATIONS.map((correlation) =>
    concentrate({ x, y, xx, yy, xy: correlation * Math.sqrt(xx * yy) }),
  );
  return fitWithin(distancesTo(fits[minIndex(fits, determinant)]), radiusOf(KEPT), KEPT);
}
