import fc from "fast-check";
import { afterEach, describe, expect, test } from "vitest";
import { pruning } from "../../../kernels/pairs/nearest/sketch-tree.js";
import { curves, distances } from "../../../src/index.js";
import { expectNoLeak, randomValues, randomWalks } from "../../support/check.js";
import { FORMULAS, nearestBy } from "./oracle.js";
import { search } from "./search.js";

const noise = (seed, n, m) => {
  const values = randomValues(seed, n * m);
  return Array.from({ length: n }, (_, i) => Array.from(values.subarray(i * m, (i + 1) * m)));
};
const shifted = (rows, shiftOf) => rows.map((row, i) => row.map((value) => value + shiftOf(i)));
const smooth = (seed, n, m) =>
  noise(seed, n, 3).map(([a, b, c]) =>
    Array.from({ length: m }, (_, j) => a + (b * j) / m + c * Math.sin((6 * j) / m)),
  );

/** Training curves and queries of each kind. */
const KINDS = {
  smooth: [smooth, smooth],
  rough: [randomWalks, randomWalks],
  noisy: [noise, noise],
  clustered: Array(2).fill((...args) => shifted(randomWalks(...args), (i) => 50 * (i % 5))),
  duplicated: [
    (seed, n, m) =>
      randomWalks(seed, 40, m)
        .flatMap((_, __, all) => all)
        .concat(randomWalks(seed, n - 1600, m)),
    randomWalks,
  ],
  "far offset": Array(2).fill((...args) => shifted(randomWalks(...args), () => 1e6)),
  "whole numbers": Array(2).fill((...args) => smooth(...args).map((row) => row.map(Math.round))),
  "unlike the training set": [smooth, (...args) => shifted(noise(...args), (i) => (i % 2) * 1e3)],
};

afterEach(() => (pruning.enabled = true));

describe.each(Object.entries(KINDS))("on %s curves", (kind, [trainingOf, queriesOf]) => {
  const sizes = fc.record({
    seed: fc.nat(1000),
    n: fc.integer({ min: 2048, max: 2600 }),
    m: fc.integer({ min: 32, max: 70 }),
    k: fc.integer({ min: 1, max: 9 }),
  });

  test("the pruned Euclidean search equals the full scan and the formula", () =>
    fc.assert(
      fc.asyncProperty(sizes, async ({ seed, n, m, k }) => {
        const training = trainingOf(seed, n, m);
        const queries = [...queriesOf(seed + 1, 205, m), ...training.slice(0, 5)];
        const before = pruning.queriesPruned;
        let pruned;
        await expectNoLeak(async () => (pruned = await search(training, queries, k, { metric: "euclidean" })));
        if (["smooth", "clustered", "far offset"].includes(kind))
          expect(pruning.queriesPruned - before).toBeGreaterThan(100);
        pruning.enabled = false;
        expect(pruned.rows).toEqual((await search(training, queries, k, { metric: "euclidean" })).rows);
        pruning.enabled = true;
        const [, formula] = FORMULAS.find(([metric]) => metric === "euclidean");
        for (const i of [0, 1, 100, 207]) expect(pruned.rows[i]).toEqual(nearestBy(formula, training, queries[i], k));
      }),
      { seed: 6, numRuns: 2 },
    ));

  test("the bounded warping search equals the full matrix", () =>
    fc.assert(
      fc.asyncProperty(sizes, fc.constantFrom(0, 0.1, 0.3, 1), async ({ seed, m, k }, window) => {
        const training = trainingOf(seed, 1700, m).slice(-400);
        const queries = [...queriesOf(seed + 1, 8, m), training[7]];
        const metric = { name: "dtw", window };
        const found = await search(training, queries, k, { metric });
        using matrix = await distances(curves(queries), curves(training), { metric });
        (await matrix.toArray()).forEach((row, i) => {
          const least = row.toSorted((a, b) => a - b);
          found.rows[i].forEach((neighbour, rank) =>
            expect(row[neighbour]).toBeLessThanOrEqual(least[rank] * (1 + 1e-5)),
          );
          expect(new Set(found.rows[i]).size).toBe(k);
        });
      }),
      { seed: 7, numRuns: 3 },
    ));
});
