import { expect, test } from "vitest";
import { interpolateRow } from "../../src/curves/interpolation/interpolate-row.js";
import { curves, evaluate, fitBasis, interpolate, scaleRange, smooth } from "../../src/index.js";
import { expectClose, expectError } from "../support/check.js";
import { raggedSample } from "../support/ragged.js";

const _ = NaN;
const grid = [0, 1, 2, 4];
const sample = (options = {}) =>
  curves(
    [
      [0.1, _, 0.3, _],
      [_, 0.7, _, _],
      [_, _, _, _],
      [1, 2, 3, 5],
    ],
    { grid, ids: ["a", "b", "c", "d"], ...options },
  );
const rowsOf = async (pending) => (await pending).toArray();

test.each(["linear", "fillExtend", "locf", "nocb", "spline"])(
  "%s agrees with the host rule, wherever the values are",
  async (method) => {
    for (const gappy of [false, true]) {
      const { grid, rows } = raggedSample(0, 11, 12, gappy);
      const at = [grid[0] - 0.2, ...grid.flatMap((t) => [t, t + 0.2])];
      const expected = rows.map((row) =>
        interpolateRow("test", method, Float64Array.from(grid), Float64Array.from(row), Float64Array.from(at)),
      );
      const host = curves(rows, { grid, interpolation: method });
      using device = await smooth(host, { method: "rollmean", window: 1 });
      for (const x of [host, device]) {
        expectClose(await rowsOf(interpolate(x, { grid: at })), expected, { abs: 1e-5, rel: 1e-4 });
        expectClose(await evaluate(x, { at: rows.map(() => at) }), expected, { abs: 1e-5, rel: 1e-4 });
      }
    }
  },
);

test("values that are only repeated stay exact", async () => {
  expect(await rowsOf(interpolate(sample(), { method: "locf" }))).toEqual([
    [0.1, 0.1, 0.3, 0.3],
    [_, 0.7, 0.7, 0.7],
    [_, _, _, _],
    [1, 2, 3, 5],
  ]);
  expect((await rowsOf(interpolate(sample(), { method: "nocb" })))[1]).toEqual([0.7, 0.7, _, _]);
  expect((await rowsOf(interpolate(sample(), { method: "fillExtend" })))[0]).toEqual([
    0.1,
    expect.closeTo(0.2, 6),
    0.3,
    0.3,
  ]);
});

test("a spline reproduces a cubic beyond its ends, and across very close points", async () => {
  const cubic = (t) => t ** 3 - 2 * t;
  for (const grid of [
    [0, 0.4, 1, 1.2, 2],
    [0, 1, 1 + 1e-8, 1.5, 2],
  ]) {
    const at = [-0.5, 0.7, 2.5];
    expectClose(await evaluate(curves([grid.map(cubic)], { grid }), { at, method: "spline" }), at.map(cubic), {
      abs: 1e-5,
    });
  }
});

test("grid rules pass over empty curves, and say why they are empty", async () => {
  const x = curves([
    [1, _, _, 4, 5],
    [_, 2, _, 4, _],
    [_, _, _, _, _],
  ]);
  const gridOf = async (grid) => (await interpolate(x, { grid })).grid;
  expect(await gridOf("union")).toEqual([1, 2, 4, 5]);
  expect(await gridOf("intersect")).toEqual([4]);
  expect(await gridOf("minmax")).toEqual([2, 4]);
  expect(await gridOf({ points: 3 })).toEqual([1, 3, 5]);
  await expectError(() => interpolate(sample(), { grid: "intersect" }), "INVALID_GRID", /no point is shared/);
  const apart = curves(
    [
      [1, _],
      [_, 1],
    ],
    { ids: ["early", "late"] },
  );
  await expectError(
    () => interpolate(apart, { grid: "minmax" }),
    "INVALID_GRID",
    /"late".*starts at 2, after.*"early"/,
  );
});

test("ids, rule and domain are kept, and the domain grows to hold the grid", async () => {
  const x = sample({ domain: [-1, 5], interpolation: "locf" });
  expect(await interpolate(x, { grid: [1, 3] })).toMatchObject({ ids: x.ids, domain: [-1, 5], interpolation: "locf" });
  expect((await interpolate(x, { grid: [1, 9] })).domain).toEqual([-1, 9]);
});

test("a point that misses the grid by rounding is on it", async () => {
  const x = curves([[1, 2]], { grid: [0.1, 0.3] });
  expect(await evaluate(x, { at: [0.1 + 0.2, 0.3 + 1e-12] })).toEqual([[2, _]]);
});

test("evaluate takes a point, unsorted points, and lists of any length", async () => {
  expectClose(await evaluate(sample(), { at: 1 }), [0.2, 0.7, _, 2], { abs: 1e-6 });
  expect((await evaluate(sample(), { at: [4, 0, 4, 3] }))[3]).toEqual([5, 1, 5, 4]);
  expect(await evaluate(sample(), { at: [[2, 0], [], [1], [3, 9, 0.5]] })).toEqual([[0.3, 0.1], [], [_], [4, _, 1.5]]);
});

test("dates are points on a grid of dates", async () => {
  const day = (d, hour = 0) => new Date(Date.UTC(2024, 0, d, hour));
  const x = curves([[0, 8]], { grid: [day(1), day(3)] });
  expect(await evaluate(x, { at: [day(1, 12), day(2)] })).toEqual([[2, 4]]);
  const y = await interpolate(x, { grid: { points: 2, left: day(2) } });
  expect(y).toMatchObject({ gridType: "date", grid: [+day(2), +day(3)] });
  await expectError(() => evaluate(sample(), { at: [day(1)] }), "INVALID_GRID", /at is given as dates/);
});

test("a user's function gets each curve's own points, and its answer is checked", async () => {
  const calls = [];
  const method = (grid, values, at) => (calls.push([grid, values, at]), at.map((t) => (t > 1 ? null : values[0])));
  expect(await evaluate(sample(), { at: [[0, 3], [1], [1], []], method })).toEqual([[0.1, _], [0.7], [_], []]);
  expect(calls).toEqual([
    [
      [0, 2],
      [0.1, 0.3],
      [0, 3],
    ],
    [[1], [0.7], [1]],
  ]);
  expect((await rowsOf(interpolate(sample({ interpolation: method }))))[3]).toEqual([1, 1, _, _]);
  const failing = [
    [() => [1], /each of 4 points.*curve "a"/],
    [(_grid, _values, at) => at.map(() => Infinity), /gave Infinity at position 0/],
    [() => JSON.parse("{"), /failed on curve "a"/],
  ];
  for (const [method, message] of failing)
    await expectError(() => interpolate(sample(), { method }), "INVALID_OPTION", message);
});

test("curves in a basis are read from it, inside its domain", async () => {
  const grid = [0, 1, 2, 3, 4, 5];
  const rows = [grid.map((t) => t ** 3), grid.map(() => _), grid.map((t) => t * t)];
  const x = await fitBasis(curves(rows, { grid }), { basis: "bspline", k: 4, penalized: false });
  expectClose(await rowsOf(interpolate(x, { grid: [0.5, 2.5] })), [0.125, 15.625, _, _, 0.25, 6.25], { abs: 1e-4 });
  expectClose(await evaluate(x, { at: [[2.5, 0.5], [1], [1.5]] }), [15.625, 0.125, _, 2.25], { abs: 1e-4 });
  expectClose(await evaluate(x, { at: [0.5, 6], method: "fillExtend" }), [0.5, 125, _, _, 0.5, 25], { abs: 1e-4 });
  await expectError(() => evaluate(x, { at: 6 }), "OUT_OF_DOMAIN", /point 6 is outside/);
  expectClose(await evaluate(await scaleRange(x), { at: 0.4 }), [8, _, 4], { abs: 1e-4 });
});

test("scaleRange maps the domain, and replays a map on other curves", async () => {
  const training = sample({ domain: [0, 8] });
  const scaled = await scaleRange(training, { lower: -1, upper: 1 });
  expect(scaled).toMatchObject({ grid: [-1, -0.75, -0.5, 0], domain: [-1, 1], ids: training.ids });
  expect(await scaled.toArray()).toEqual(await training.toArray());
  const other = await scaleRange(curves([[1, 2]], { grid: [4, 12] }), { domain: training.domain });
  expect(other).toMatchObject({ grid: [0.5, 1.5], domain: [0.5, 1.5] });
  const dated = await scaleRange(other, { lower: new Date(0), upper: new Date(1000) });
  expect(dated).toMatchObject({ grid: [0, 1000], gridType: "date" });
  expect((await scaleRange(dated)).gridType).toBe("number");
});

test.each([
  [() => interpolate(sample(), { grid: [2, 1] }), "INVALID_GRID", /grid\[1\] is 1 after 2/],
  [() => interpolate(sample(), { grid: "unoin" }), "INVALID_OPTION", /unknown grid "unoin"/],
  [() => interpolate(sample(), { grid: 10 }), "INVALID_OPTION", /points, left, right.*got 10/],
  [() => interpolate(sample(), { grid: { points: 3, left: 9 } }), "INVALID_GRID", /got 9 and 4/],
  [() => interpolate(sample(), { grid: { points: 1e10 } }), "TOO_LARGE", /4 curves at 10000000000 points/],
  [() => interpolate(sample(), { method: "splines" }), "INVALID_OPTION", /did you mean "spline"/],
  [() => evaluate(sample(), {}), "INVALID_OPTION", /at must be a point/],
  [() => evaluate(sample(), { at: [[1]] }), "SHAPE_MISMATCH", /1 lists of points for 4 curves/],
  [() => evaluate(sample(), { at: [[1], [1, NaN], [], []] }), "INVALID_GRID", /at\[1\]\[1\].*NaN/],
  [() => scaleRange(sample(), { lower: 2 }), "INVALID_OPTION", /got 2 and 1/],
  [() => scaleRange(sample(), { lower: 1, upper: 1 + 3e-16 }), "INVALID_GRID", /cannot tell grid point 1/],
  [() => scaleRange(curves([[1]])), "INVALID_GRID", /single point 1/],
])("bad input %# is named", (work, code, message) => expectError(work, code, message));
