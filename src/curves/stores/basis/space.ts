import type { BandedOperator } from "../../../../kernels/product/banded/contract.js";

/** A basis of splines. */
export interface SplineBasis {
  /** `"cr"`: natural cubic splines, straight beyond the outer knots. `"bspline"`: B-splines. */
  name: "cr" | "bspline";
  /** The number of basis functions. */
  k: number;
  /** One more than the degree. */
  order: number;
  /** The points at which polynomials meet, with the two ends. */
  knots: readonly number[];
}

/** `1 / sqrt(period)`, then the sine and the cosine of `2 pi j t / period` over `sqrt(period / 2)`, for j = 1, 2, … */
export interface FourierBasis {
  /** Tells it from a basis of splines. */
  name: "fourier";
  /** The number of basis functions, which is odd. */
  k: number;
  /** In the grid's units. */
  period: number;
}

/** The functions in which curves are expressed. */
export type Basis = SplineBasis | FourierBasis;

/** A basis as it is computed with: its functions are of order 1, and may differ from those that users see. */
export interface Space {
  basis: Basis;
  /** From our coefficients to the users'. Absent if they are the same. */
  published?: BandedOperator;
  /** The coefficients of the function 1. */
  constant: Float64Array;
  /** Those of a straight line that rises by 1 over the domain, if that has no roughness. */
  line?: Float64Array;
  /** From coefficients to values at points of the domain. */
  rows(points: Float64Array): BandedOperator;
  /** The integral of each function. */
  integrals(lower: number, upper: number): Float64Array;
  /** Where derivatives lie, and the map to their coefficients. */
  derive(): { space: Space; operator: BandedOperator };
  /** From coefficients to numbers whose squares add up to the integrated squared second derivative. No wider than `rows`. */
  roughness(): BandedOperator;
}
