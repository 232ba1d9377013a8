import { expect, test } from "vitest";
import { curves, fitBasis, smooth } from "../../../src/index.js";
import { expectClose, expectError } from "../../support/check.js";
import { raggedSample } from "../../support/ragged.js";

const _ = NaN;
const smoothed = async (rows, options, grid?) => (await smooth(curves(rows, { grid }), options)).toArray();
const range = (count) => [...Array(count).keys()];

test.each([
  { span: 0.6 },
  { method: "rollmean", window: 5 },
  { method: "rollmedian", window: 5 },
  { method: "savgol", window: 7, degree: 3 },
  { method: "savgol", window: 7, degree: 3, edges: "zero" },
])("a curve with gaps is smoothed as its own points alone are: %o", async (options) => {
  const { grid, rows } = raggedSample(0, 11, 40, true);
  const together = await smoothed(rows, options, grid);
  for (const [i, row] of rows.entries()) {
    expect(together[i].map(Number.isNaN)).toEqual(row.map(Number.isNaN));
    const own = grid.filter((_t, j) => !Number.isNaN(row[j]));
    if (own.length < 7) continue;
    expectClose(together[i].filter(Number.isFinite), await smoothed([row.filter(Number.isFinite)], options, own), {
      abs: 1e-5,
    });
  }
});

test("a curve shorter than the window is one window", async () => {
  const rows = [
    [1, _, 2, 9, _],
    [_, 4, _, _, _],
    [1, 2, _, 4, 9],
    [_, _, _, _, _],
  ];
  const expectRows = async (options, first, third) =>
    expectClose(await smoothed(rows, { window: 5, ...options }), [first, rows[1], third, rows[3]], { abs: 1e-5 });
  await expectRows({ method: "rollmean" }, [4, _, 4, 4, _], [4, 4, _, 4, 4]);
  await expectRows({ method: "rollmedian" }, [2, _, 2, 2, _], [3, 3, _, 3, 3]);
  await expectRows({ method: "savgol", degree: 1 }, [0, _, 4, 8, _], [0.1, 2.7, _, 5.3, 7.9]);
  await expectRows({ method: "savgol" }, rows[0], rows[2]);
});

test.each([
  [41, 21, 18],
  [9000, 2001, 4],
])("savgol keeps a polynomial of its degree: %i points, window %i, degree %i", async (m, window, degree) => {
  const row = range(m).map((j) => Math.cos(degree * Math.acos((2 * j) / (m - 1) - 1)));
  expectClose(await smoothed([row], { method: "savgol", window, degree }), row, { abs: 1e-5 });
});

test.each([0, 3, 1e6])("zero edges pad the values themselves, at a level of %d", async (level) => {
  const row = [0.3, 0.6, 0, 0.9, 0.3].map((value) => value + level);
  const expected = row.map((value, j) => ((row[j - 1] ?? 0) + value + (row[j + 1] ?? 0)) / 3);
  expectClose(await smoothed([row], { method: "savgol", window: 3, degree: 1, edges: "zero" }), expected, {
    abs: 1e-6,
  });
});

test.each([1, 8])("lowess passes over a huge outlier, in a sample of %i", async (n) => {
  const row = range(60).map((j) => j / 10 + 0.01 * Math.sin(j * j));
  const spiked = row.with(30, 1e6);
  const [result] = await smoothed(new Array(n).fill(spiked), { span: 1 });
  expectClose(
    result,
    range(60).map((j) => j / 10),
    { abs: 0.005 },
  );
});

test.each([1, 8])("lowess stops when most residuals vanish, in a sample of %i", async (n) => {
  const line = range(101).map((j) => 0.1 + j / 7);
  const [result] = await smoothed(new Array(n).fill(line.with(50, 20)), {});
  // The first pass alone: the outlier's own tricube weight among its 15 neighbours.
  const total = range(15).reduce((sum, k) => sum + (1 - Math.abs((k - 7) / 7) ** 3) ** 3, 0);
  expect(result[50]).toBeCloseTo(line[50] + (20 - line[50]) / total, 4);
});

test("automatic settings are visible, and can be replayed", async () => {
  const x = curves([range(61), range(61).map((j) => (j < 45 ? j : _)), range(61).map(() => _)], {
    ids: ["a", "b", "c"],
  });
  const settings = async (options) => (await smooth(x, options)).smoothing;
  expect(await settings({})).toEqual({ method: "lowess", span: 0.15 });
  expect(await settings({ method: "rollmedian" })).toEqual({ method: "rollmedian", window: 3 });
  const result = await smooth(x, { method: "savgol" });
  expect(result.ids).toEqual(x.ids);
  expect(String(result.take([0]))).toContain("smoothed by savgol: window 7, degree 4, edges fit");
  expect((await smooth(x.take([0]), result.smoothing)).smoothing).toEqual(result.smoothing);
  expect((await smooth(curves([range(12)]), { method: "savgol" })).smoothing).toMatchObject({ window: 3, degree: 2 });
});

test("curves in a basis are smoothed on their grid", async () => {
  const fit = await fitBasis(curves(raggedSample(1, 2, 20, false).rows), { k: 8 });
  const options = { method: "rollmedian", window: 5 };
  expectClose(await (await smooth(fit, options)).toArray(), await smoothed(await fit.toArray(), options), {
    abs: 1e-6,
  });
});

test.each([
  [{ method: "rollmean", window: 4 }, /window must be odd.*got 4/],
  [{ method: "rollmean", window: 11 }, /at most the 9 points of the grid, got 11/],
  [{ method: "savgol", window: 3 }, /above the degree, which is 4, got 3/],
  [{ window: 3 }, /window does not apply to the method "lowess".*"rollmean" or/],
  [{ span: 0 }, /span must be.*above 0/],
  [{ method: "loess" }, /did you mean "lowess"/],
])("%o is refused", (options, message) =>
  expectError(() => smooth(curves([range(9)]), options), "INVALID_OPTION", message),
);
