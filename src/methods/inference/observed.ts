import { stack } from "../../linalg/vectors.js";
import { largestMagnitude, powerOfTwoAbove } from "../../curves/scaling.js";
import { emptyTests, type AnovaModel, type FTests } from "./model.js";
import type { Projection } from "./project.js";

/** The tests of one projection, and what the bootstrap needs of it. */
export interface TestedProjection extends FTests {
  /** Cell after cell, in units of order 1. */
  residuals: Float64Array;
  roundingVariance: number;
}

/** Empties `projection.parts`, so that the sample is not held twice. */
export function testProjection(model: AnovaModel, projection: Projection): TestedProjection {
  const { count, rows, starts, sizes } = model.cells;
  const joined = stack(projection.parts.splice(0));
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = joined[rows[i]] - joined[0];
  const unit = powerOfTwoAbove(Math.max(largestMagnitude(values), projection.rounding));
  const means = new Float64Array(count);
  const squares = new Float64Array(count);
  for (let c = 0; c < count; c++) {
    // Sums about the cell's first value are exact where all its values are equal.
    const first = values[starts[c]];
    let shift = 0;
    for (let i = starts[c]; i < starts[c + 1]; i++) shift += values[i] - first;
    shift /= sizes[c];
    means[c] = (first + shift) / unit;
    for (let i = starts[c]; i < starts[c + 1]; i++) squares[c] += (values[i] = (values[i] - first - shift) / unit) ** 2;
  }
  const roundingVariance = (projection.rounding / unit) ** 2 / rows.length;
  const tests = emptyTests(model);
  model.test({ means, squares, level: joined[0] / unit, roundingVariance }, tests);
  model.fit(means).forEach((fitted, c) => {
    for (let i = starts[c]; i < starts[c + 1]; i++) values[i] += means[c] - fitted;
  });
  return { ...tests, residuals: values, roundingVariance };
}
