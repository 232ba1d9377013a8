// What holds for every metric of the catalogue. A new one is held to all of it, unless a list below says otherwise.
import { describe, expect, test } from "vitest";
import { curves, distances } from "../../src/index.js";
import { metricNames } from "../../src/methods/distance/metrics/catalogue.js";
import { mapRows, valuesOf } from "../support/samples.js";
import { arrivals, expectAlike, expectPowerOf, grid, sampleRows } from "./support.js";

const REQUIRED_OPTIONS = {
  lp: { p: 3 },
  minkowski: { p: 3 },
  points: { at: [0.2, 0.7] },
  relativeAreas: { first: [0, 0.4], second: [0.6, 1] },
};
const ASYMMETRIC = ["kullback"];
const LEARNT_FROM_FIRST = ["pca", "mahalanobis"];
const WARPING = ["dtw", "dtwPath"];
/** Angles, ratios and shares are measured from 0. */
// prettier-ignore
const NEED_ORIGIN = ["cosine", "angular", "geodesic", "chord", "extendedJaccard", "extendedDice", "canberra", "divergence",
  "brayCurtis", "soergel", "fuzzyJaccard", "waveHedges", "bhattacharyya", "kullback", "whittaker", "hellinger", "relativeAreas"];
/** It adds a term in the units of the values to one without units. */
const MIXED_UNITS = ["elastic"];

const [first, second] = [sampleRows(1, 20), sampleRows(2, 4)];
const [x, y] = [first, second].map((rows) => curves(rows, { grid }));
const all = [0, 1, 2, 3];
const transposed = (matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));

describe.each(metricNames())("%s", (name) => {
  const between = (a, b, options?) =>
    valuesOf(distances(a, b, { metric: { name, ...REQUIRED_OPTIONS[name] }, ...options }));

  test("a curve's distances are the same alone, in a batch and in any order", async () => {
    for (const make of Object.values(arrivals(second))) {
      const together = transposed(await between(x, make(all)));
      for (const picked of [[1], [2], [3, 0, 1]]) {
        expectAlike(
          transposed(await between(x, make(picked))),
          picked.map((i) => together[i]),
        );
      }
    }
  });

  test("a curve is at 0 from itself, and others are not", async () => {
    const matrix = await between(x, x);
    expectAlike(
      matrix,
      mapRows(matrix, (value, i, j) => (i === j ? 0 : Math.abs(value))),
    );
    expect(Math.max(...matrix.flat())).toBeGreaterThan(0);
  });

  if (!ASYMMETRIC.includes(name)) {
    test("it is symmetric on one grid", async () => {
      const [a, b] = LEARNT_FROM_FIRST.includes(name) ? [x, x] : [x, y];
      expectAlike(transposed(await between(b, a)), await between(a, b));
    });
  }

  if (WARPING.includes(name)) {
    test.each([{}, { derivative: 1 }, { derivative: 1, derivativeMethod: "diff" }])(
      "it is symmetric on any grids, with %o",
      async (options) => {
        const shorter = curves(
          second.map((row) => row.slice(0, 9)),
          { grid: grid.slice(0, 9) },
        );
        for (const other of [shorter, ...Object.values(arrivals(second)).map((make) => make(all))]) {
          expectAlike(transposed(await between(other, x, options)), await between(x, other, options));
        }
      },
    );
  }

  test("offsets cancel, and units come out as a power", async () => {
    const inUnits = (change, points = grid) =>
      between(...([first, second].map((rows) => curves(mapRows(rows, change), { grid: points })) as [never, never]));
    const original = await between(x, y);
    if (!NEED_ORIGIN.includes(name)) expectAlike(await inUnits((value) => value + 1e5), original);
    expectAlike(
      await inUnits(
        Number,
        grid.map((point) => point + 1e6),
      ),
      original,
    );
    // The third root of 1000 is 10.
    expectPowerOf(
      name === "lp" ? 10 : 1000,
      (
        await inUnits(
          Number,
          grid.map((point) => point * 1000),
        )
      ).flat(),
      original.flat(),
    );
    if (MIXED_UNITS.includes(name)) return;
    for (const unit of [1e-9, 1e7])
      expectPowerOf(unit, (await inUnits((value) => value * unit)).flat(), original.flat());
  });
});
