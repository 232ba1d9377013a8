import { expect, test } from "vitest";
import { curves, distances } from "../../../src/index.js";
import { expectClose, expectNoLeak, randomWalks } from "../../support/check.js";
import { FORMULAS, kullback, matrixBy, nearestBy } from "./oracle.js";
import { search } from "./search.js";

const M = 10;
const grid = Array.from({ length: M }, (_, j) => 2 + 0.5 * j);
const base = randomWalks(1, 6, M).map((row) => row.map((value) => 5 + value));
const nearCopy = base[0].map((value, j) => value + 1e-7 * Math.sin(j));
const rows = [...base, base[0], nearCopy];

async function matrix(x, metric) {
  using sample = curves(x, { grid });
  using result = await distances(sample, { metric });
  return await result.toArray();
}

test.each(FORMULAS)("%j follows its formula for copies, near-copies, offsets and units", async (metric, formula) => {
  const variants = [
    rows,
    base.map((row) => row.map((v) => 1e6 + v)),
    ...[1e-30, 1e30].map((unit) => rows.map((row) => row.map((v) => v * unit))),
  ];
  for (const x of variants) {
    await expectNoLeak(async () => expectClose(await matrix(x, metric), matrixBy(formula, x, x, grid), { rel: 1e-3 }));
  }
  const found = await search(rows, [nearCopy, base[0], base[3]], 4, { metric }, grid);
  expect(found.rows).toEqual([nearCopy, base[0], base[3]].map((query) => nearestBy(formula, rows, query, 4, grid)));
});

test.each(["kullback", "podani", "dtwPath", "fisherRao", "amplitude", "phase", "elastic", "pca", "jump"])(
  "%s puts a copy at exactly 0, and others farther",
  async (metric) => {
    const d = await matrix(rows.slice(0, 7), metric);
    expect([d[0][6], d[6][0], d[3][3]]).toEqual([0, 0, 0]);
    expect(d[0][1]).toBeGreaterThan(0);
  },
);

test("kullback runs from the first sample to the second, also in a search", async () => {
  expectClose(await matrix(base, "kullback"), matrixBy(kullback, base, base), { rel: 1e-3 });
  const training = [
    [0, 1, 9, 1],
    [5, 1, 1, 1],
    [1, 1, 1, 20],
  ];
  const query = [1, 8, 1, 3];
  const found = await search(training, [query], 3, { metric: "kullback" });
  expectClose(
    found.distances,
    found.rows[0].map((row) => kullback(training[row], query)),
    { rel: 1e-4 },
  );
});

test("two clusters a million apart keep their inner distances and neighbours", async () => {
  const x = randomWalks(2, 24, M).map((row, i) => row.map((value) => value + (i % 2) * 1e6));
  const [metric, formula] = FORMULAS[0];
  expectClose(await matrix(x, metric), matrixBy(formula, x, x, grid), { rel: 1e-4 });
  const queries = randomWalks(3, 4, M).map((row, i) => row.map((value) => value + (i % 2) * 1e6));
  const found = await search(x, queries, 3, { metric }, grid);
  expect(found.rows).toEqual(queries.map((query) => nearestBy(formula, x, query, 3, grid)));
});

test("a query too large for float32 still gets its neighbours", async () => {
  const query = base[2].map((value) => value * 1e45);
  const training = [...base.slice(0, 5), base[2].map((value) => value * 1e38)];
  const found = await search(
    training.map((row) => row.map((v) => v * 1e-12)),
    [query],
    1,
    { metric: "euclidean" },
  );
  expectClose(found.distances, [Math.hypot(...query)], { rel: 1e-9 });
});

test.each(["extendedDice", "brayCurtis"])("%s finds neighbours for a query whose total overflows", async (metric) => {
  const found = await search(base, [base[2].map((value) => value * 1e45)], 2, { metric });
  expect(found.rows[0].every((row) => row < base.length)).toBe(true);
  expectClose(found.distances, [1, 1], { rel: 1e-9 });
});
