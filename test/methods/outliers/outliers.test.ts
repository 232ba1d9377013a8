import { range } from "d3-array";
import { expect, test } from "vitest";
import { curves, depth, fitOutliers, simulate } from "../../../src/index.js";
import { expectClose, expectError, randomWalks } from "../../support/check.js";
import { valuesOf } from "../../support/samples.js";

const grid = range(40).map((j) => j / 39);
const clean = (n, seed) => valuesOf(simulate(n, { grid, scale: 0.1, nugget: 0.01, seed }));
const PLANTED = [
  (value) => value + 7,
  (value, t) => value + 4 * Math.sin(25 * t),
  (value, t) => value + (t > 0.8 ? 12 : 0),
];
const plant = (rows) => rows.map((row, i) => row.map((value, j) => PLANTED[i]?.(value, grid[j]) ?? value));

test("planted outliers of level and of shape are flagged, in training and among new curves", async () => {
  const screen = await fitOutliers(curves(plant(await clean(300, 1)), { grid }));
  expect(screen.outliers.slice(0, 3)).toEqual([0, 1, 2]);
  expect(screen.outliers.length).toBeLessThan(12);
  const flags = await screen.predict(curves(plant(await clean(3000, 2)), { grid }));
  expect(flags.slice(0, 3)).toEqual([true, true, true]);
  expect(flags.filter(Boolean).length).toBeLessThan(75);
  expect(String(screen)).toMatch(/of 300 curves flagged by magnitudeShape.*\n\s*id +score +magnitude +shape/);
});

test("a fifth of shifted curves does not hide itself", async () => {
  const rows = (await clean(200, 3)).map((row, i) => row.map((value) => value + (i < 40 ? 9 : 0)));
  expect((await fitOutliers(curves(rows, { grid }))).outliers.slice(0, 40)).toEqual(range(40));
});

test("by depth, the given share is flagged, with the shifted curve", async () => {
  const screen = await fitOutliers(curves(plant(await clean(200, 1)), { grid }), { method: "depth", rate: 0.05 });
  expect([screen.outliers[0], screen.outliers.length, screen.magnitude]).toEqual([0, 10, undefined]);
});

test("points without spread do not count, and a sample without any is refused", async () => {
  const walks = randomWalks(1, 30, 6);
  const screen = await fitOutliers(curves(walks.map((row, i) => [i % 2 ? 0.3 : 0.1 + 0.2, ...row])));
  expect(screen.notes).toEqual([expect.stringMatching(/^At 1 of 7 points/)]);
  expect(screen.scores.every(Number.isFinite)).toBe(true);
  await expectError(() => fitOutliers(curves(range(9).map(() => walks[0]))), "INVALID_INPUT", /no scale/);
  await expectError(() => fitOutliers(curves(walks.slice(0, 4))), "INVALID_INPUT", /at least 5 curves/);
});

test.each(["mbd", "mhi", "fm", "fsd"])(
  "%s depth with the sample as its reference is the plain depth",
  async (method) => {
    const x = curves(randomWalks(2, 23, 5), { grid: [0, 1, 3, 4, 9] });
    expectClose(await depth(x, { method, reference: x }), await depth(x, { method }), { abs: 1e-5 });
  },
);

test("the band of a pair is closed", async () => {
  const reference = curves([[0], [1], [1], [2]]);
  expectClose(await depth(curves([[1], [0], [3]]), { reference }), [2, 1, 0], { abs: 1e-12 });
});
