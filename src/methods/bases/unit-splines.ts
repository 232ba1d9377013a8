import type { BandedOperator } from "../../../kernels/product/banded/contract.js";
import { addOuterProduct, type BandMatrix, bandMatrix } from "../../../kernels/solve/band-matrix.js";
import { evenGrid } from "../../curves/grid.js";
import type { Space } from "../../curves/stores/basis/space.js";
import { splineSpace } from "./spline.js";

/** Cubic B-splines on [0, 1]. */
export function unitSplines(k: number): Space {
  return splineSpace(evenGrid(0, 1, k - 2), 4);
}

/** The integrated squared second derivative, as a quadratic form in the coefficients. */
export function roughnessMatrix(space: Space): BandMatrix {
  const operator = space.roughness();
  return weightedSquare(operator, space.basis.k, () => 1);
}

/** `A' W A` for a banded `A`. */
export function weightedSquare(
  { starts, weights, width }: BandedOperator,
  k: number,
  weightOf: (row: number) => number,
): BandMatrix {
  const square = bandMatrix(k, 4);
  starts.forEach((start, j) =>
    addOuterProduct(square, start, weights.subarray(j * width, (j + 1) * width), weightOf(j)),
  );
  return square;
}
