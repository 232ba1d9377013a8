import { describe, expect, test } from "vitest";
import { nearest } from "../../kernels/pairs/nearest/index.js";
import { pairwise } from "../../kernels/pairs/pairwise/index.js";
import { REDUCTIONS } from "../../kernels/pairs/reductions.js";
import { warp, warpNearest } from "../../kernels/align/warp/index.js";
import { expectClose, randomValues, randomWalks, runWithReference } from "../support/check.js";

const positive = (seed, count) => randomValues(seed, count).map((value) => 0.1 + Math.abs(value));

const pairs = (reduction, nx, ny, m) => (tensor) => ({
  x: tensor(positive(1, nx * m), [nx, m]),
  y: tensor(positive(2, ny * m), [ny, m]),
  reduction,
  exponent: 2.5,
  levels: positive(3, m),
  xTotals: positive(4, nx),
  yTotals: positive(5, ny),
});

function expectSameNeighbours({ actual, expected }) {
  expect(Array.from(actual.rows)).toEqual(Array.from(expected.rows));
  expectClose(actual.distances, expected.distances, { abs: 1e-6, rel: 2e-5 });
}

test.each(Object.keys(REDUCTIONS))("the reduction %s follows its definition", async (reduction) => {
  const { actual, expected } = await runWithReference("pairwise", pairwise, pairs(reduction, 5, 7, 11));
  expectClose(actual, expected, { abs: 1e-5, rel: 1e-4 });
});

describe.each(["euclidean", "manhattan"])("%s", (reduction) => {
  test.each([
    [1, 1, 1],
    [2, 9, 2],
    [9, 4, 8],
    [17, 33, 17],
    [19, 131, 21],
    [16, 17, 259],
  ])("%i by %i rows of %i", async (nx, ny, m) => {
    const { actual, expected } = await runWithReference("pairwise", pairwise, pairs(reduction, nx, ny, m));
    expectClose(actual, expected, { rel: 2e-5 });
    for (const k of new Set([1, Math.min(3, ny), ny])) {
      const input = (tensor) => ({ ...pairs(reduction, nx, ny, m)(tensor), k });
      expectSameNeighbours(await runWithReference("nearest", nearest, input));
    }
  });

  test("copies are at exactly 0, near-copies are accurate, and ties go to the earlier row", async () => {
    const [n, m] = [134, 18];
    const values = randomValues(6, n * m);
    values.copyWithin(130 * m, 0, m).copyWithin(131 * m, 0, m);
    values[131 * m] += 1e-4;
    const input = (tensor) => {
      const x = tensor(values, [n, m]);
      return { x, y: x, reduction, k: 3 };
    };
    const { actual, expected } = await runWithReference("pairwise", pairwise, input);
    expectClose(actual, expected, { rel: 2e-5 });
    const { rows } = (await runWithReference("nearest", nearest, input)).actual;
    expect(Array.from(rows.subarray(3 * 130, 3 * 131))).toEqual([0, 130, 131]);
  });
});

const lengths = (n, m, step) => Int32Array.from({ length: n }, (_, i) => 1 + ((i * step) % m));

test.each([
  [{ kind: "dtw", window: 1 }, 1, 1, 1, 1, false],
  [{ kind: "dtw", window: 0 }, 2, 17, 2, 2, false],
  [{ kind: "dtw", window: 0.2 }, 3, 50, 21, 21, false],
  [{ kind: "dtw", window: 0.1 }, 3, 5, 13, 19, false],
  [{ kind: "dtw", window: 0.3 }, 6, 35, 9, 7, true],
  [{ kind: "path" }, 3, 6, 12, 12, false],
  [{ kind: "path" }, 4, 9, 6, 8, true],
  [{ kind: "elastic", lambda: 0, amplitudeWeight: 1, phaseWeight: 0 }, 2, 2, 2, 2, false],
  [{ kind: "elastic", lambda: 0.1, amplitudeWeight: 0.25, phaseWeight: 1 }, 2, 5, 14, 14, false],
])("warping %j of %i by %i rows of %i and %i", async (recurrence, nx, ny, mx, my, ragged) => {
  const input = (tensor) => ({
    x: tensor(randomWalks(7, nx, mx).flat(), [nx, mx]),
    y: tensor(randomWalks(8, ny, my).flat(), [ny, my]),
    ...(ragged && { xLengths: lengths(nx, mx, 2), yLengths: lengths(ny, my, 3) }),
    recurrence,
    k: Math.min(3, ny),
  });
  const { actual, expected } = await runWithReference("warp", warp, input);
  expectClose(actual, expected, { rel: 2e-5 });
  const found = await runWithReference("warpNearest", warpNearest, input);
  // Mean deviations tie often, and float32 may order two equal fractions either way.
  if (recurrence.kind === "path") expectClose(found.actual.distances, found.expected.distances, { rel: 1e-6 });
  else expectSameNeighbours(found);
});
