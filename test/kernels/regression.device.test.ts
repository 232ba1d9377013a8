import { expect, test } from "vitest";
import { addOuterProduct, bandMatrix } from "../../kernels/solve/band-matrix.js";
import { penalizeRows } from "../../kernels/solve/penalize-rows/index.js";
import { regressRows } from "../../kernels/solve/regress-rows/index.js";
import { shrinkRows } from "../../kernels/solve/shrink-rows/index.js";
import { splineSpace } from "../../src/methods/bases/spline.js";
import { applyOperator } from "../../src/curves/stores/basis/operators.js";
import { evenGrid } from "../../src/curves/grid.js";
import { expectClose, randomValues, randomWalks, runWithReference } from "../support/check.js";

/** Row after row: whole, a few gaps, mostly gaps, only the first point, only the second half. */
function gaps(n, m) {
  const draws = randomValues(9, n * m);
  return draws.map((draw, at) => {
    const j = at % m;
    return Number([true, draw > -1, draw > 0.5 || j === 0, j === 0, j >= (m - 1) / 2][Math.floor(at / m) % 5]);
  });
}

test.each([
  [1, 2, 1],
  [5, 7, 2],
  [6, 33, 3],
  [11, 20, 8],
  [5, 9, 9],
])("regressRows of %i by %i on %i", async (n, m, r) => {
  for (const options of [{ withMoments: true }, { limits: new Float64Array(r).fill(0.4) }]) {
    const { actual, expected } = await runWithReference("regressRows", regressRows, (tensor) => ({
      x: tensor(randomValues(1, n * m), [n, m]),
      mask: n > 1 ? tensor(gaps(n, m), [n, m]) : null,
      center: Float64Array.from(randomValues(2, m)),
      design: Float64Array.from(randomValues(3, m * r)),
      ridge: 0.3,
      ...options,
    }));
    expectClose(actual.coefficients, expected.coefficients, { abs: 1e-6, rel: 1e-6 });
    if (options.withMoments) expectClose(actual.moments, expected.moments, { abs: 1e-6, rel: 1e-6 });
    else expect(actual.moments).toBeNull();
  }
});

const SEARCHES = [
  { from: -8, step: 1, count: 18 },
  { from: 0.5, step: 0, count: 1 },
];

function expectSameFits(actual, expected, rows = expected.residual.length) {
  for (const name of ["residual", "freedom", "spread"]) {
    expectClose(actual[name].slice(0, rows), expected[name].slice(0, rows), { abs: 1e-5, rel: 2e-3 });
  }
  expectClose(actual.logPenalty.slice(0, rows), expected.logPenalty.slice(0, rows), { abs: 0.02 });
}

test.each([
  [1, 5, 3],
  [3, 8, 4],
  [2, 17, 5],
  [65, 31, 9],
])("shrinkRows of %i by %i on %i", async (n, m, k) => {
  const wave = (a, j) => Math.sqrt((a ? 2 : 1) / m) * Math.cos((Math.PI * a * (j + 0.5)) / m);
  const directions = Array.from({ length: k * m }, (_, at) => wave(Math.floor(at / m), at % m));
  const z = randomValues(5, n * k).map((value, at) => (2 * (1 + Math.abs(value))) / (1 + (at % k)) ** 2);
  // Some rows leave so little outside the directions that a difference of squared lengths would lose it.
  const x = Array.from({ length: n * m }, (_, at) => {
    const [i, j] = [Math.floor(at / m), at % m];
    return z
      .slice(i * k, (i + 1) * k)
      .reduce((sum, load, a) => sum + load * wave(a, j), wave(k, j) * (i % 2 ? 0.03 : 0.4));
  });
  for (const search of SEARCHES) {
    const { actual, expected } = await runWithReference("shrinkRows", shrinkRows, (tensor) => ({
      x: tensor(x, [n, m]),
      z: tensor(z, [n, k]),
      directions: tensor(directions, [k, m]),
      roughness: Float32Array.from({ length: k }, (_, a) => (a / k) ** 4),
      search,
    }));
    expectSameFits(actual, expected);
    expectClose(actual.shrunk, expected.shrunk, { abs: 1e-3 });
  }
});

test.each([
  [1, 9, 4],
  [5, 24, 5],
  [7, 41, 12],
])("penalizeRows of %i by %i on %i", async (n, m, k) => {
  const space = splineSpace(evenGrid(0, k, k - 2), 4);
  const [design, bends, roughness] = [space.rows(evenGrid(0, k, m)), space.roughness(), bandMatrix(k, 4)];
  bends.starts.forEach((start, q) => addOuterProduct(roughness, start, bends.weights.subarray(4 * q, 4 * q + 4)));
  for (const search of SEARCHES) {
    const { actual, expected } = await runWithReference("penalizeRows", penalizeRows, (tensor) => ({
      x: tensor(randomWalks(6, n, m).flat(), [n, m]),
      mask: n > 1 ? tensor(gaps(n, m), [n, m]) : null,
      design,
      roughness,
      constant: space.constant,
      trend: space.line,
      trendValues: applyOperator(design, space.line),
      search,
    }));
    // The fourth row has one point, so any penalty is as good as another.
    expectSameFits(actual, expected, 3);
    expectClose(actual.coefficients, expected.coefficients, { abs: 1e-6 });
  }
});
