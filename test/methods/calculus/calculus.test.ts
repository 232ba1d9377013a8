import { expect, test } from "vitest";
import {
  antiderivative,
  curves,
  derive,
  evaluate,
  fitBasis,
  integrate,
  interpolate,
  scaleRange,
  smooth,
} from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak } from "../../support/check.js";
import { raggedSample } from "../../support/ragged.js";

const _ = NaN;
const close = { abs: 1e-5 };
const rowsOf = async (pending) => (await pending).toArray();
const grid = [0, 1, 2, 4, 5];
/** The line 2 t + 1, with every kind of gap. */
const lines = (options = {}) =>
  curves(
    [
      [1, 3, 5, 9, 11],
      [_, 3, _, 9, _],
      [_, _, 5, _, _],
      [_, _, _, _, _],
      [1, _, 5, _, 11],
    ],
    { grid, ...options },
  );

test("derive treats curves of 0, 1 and 2 points on their own", async () => {
  const expected = [
    [2, 2, 2, 2, 2],
    [_, 2, _, 2, _],
    [_, _, _, _, _],
    [_, _, _, _, _],
    [2, _, 2, _, 2],
  ];
  expectClose(await rowsOf(derive(lines())), expected, close);
  expectClose(
    await rowsOf(derive(lines(), { order: 2 })),
    expected.flat().map((slope) => 0 * slope),
    close,
  );
  expectClose(
    await rowsOf(derive(lines(), { order: 9 })),
    expected.flat().map((slope) => 0 * slope),
    close,
  );
  expect(await rowsOf(derive(lines(), { order: 0 }))).toEqual(await lines().toArray());
  expectClose(await rowsOf(derive(curves([[1, 4]], { grid: [0, 2] }))), [1.5, 1.5], close);
});

test("high orders on a fine grid do not magnify float32's rounding", async () => {
  const grid = Array.from({ length: 401 }, (_, j) => j / 400);
  const [fourth] = await rowsOf(derive(curves([grid.map((t) => Math.sin(3 * t))], { grid }), { order: 4 }));
  expectClose(
    fourth.slice(5, -5),
    grid.slice(5, -5).map((t) => 81 * Math.sin(3 * t)),
    { abs: 0.01 },
  );
});

test("integrate runs over each curve's own range, or between limits that its rule reaches", async () => {
  expectClose(await integrate(lines()), [30, 18, 0, _, 30], close);
  expectClose(await integrate(lines(), { lower: 2.5, upper: 3 }), [3.25, 3.25, _, _, 3.25], close);
  expectClose(await integrate(lines(), { lower: 0.5 }), [29.25, _, _, _, 29.25], close);
  expectClose(await integrate(lines(), { upper: [1, 1, 2, 2, 4.5] }), [2, 0, 0, _, 24.75], close);
  const held = lines({ interpolation: "fillExtend", domain: [-1, 6] });
  expectClose(await integrate(held, { lower: -1, upper: 6 }), [42, 42, 35, _, 42], close);
  expectClose(await integrate(held, { lower: 4.5 }), [5.25, _, _, _, 5.25], close);
});

test("grid sets the quadrature points", async () => {
  const x = curves([grid.map((t) => t * t), [_, 1, 4, 16, _]], { grid, interpolation: "spline" });
  expectClose(await integrate(x, { grid: [3] }), [47.5, 22.5], close);
  expectClose(await integrate(x, { grid: { points: 3001 } }), [125 / 3, 21], { abs: 1e-4 });
  expectClose(await rowsOf(antiderivative(x, { grid: [3] })), [0, 13.5, 47.5, _, 10, _], close);
});

test("the sum over a long curve loses nothing", async () => {
  const row = Array.from({ length: 100_001 }, (_, j) => (j === 0 ? 0 : 0.1));
  expectClose(await integrate(curves([row])), [9999.95], { rel: 2e-6 });
});

test("antiderivative starts at each curve's first point, or at lower, and keeps gaps", async () => {
  const whole = [
    [0, 2, 6, 20, 30],
    [_, 0, _, 18, _],
    [_, _, 0, _, _],
    [_, _, _, _, _],
    [0, _, 6, _, 30],
  ];
  expectClose(await rowsOf(antiderivative(lines())), whole, close);
  const part = await antiderivative(lines(), { lower: 1.5, upper: 4.5 });
  expect(part).toMatchObject({ grid: [1.5, 2, 4, 4.5], domain: [0, 5] });
  const expected = [
    [0, 2.25, 16.25, 21],
    [0, _, 16.25, _],
    [_, _, _, _],
    [_, _, _, _],
    [0, 2.25, _, 21],
  ];
  expectClose(await part.toArray(), expected, close);
  expectClose((await rowsOf(antiderivative(lines(), { upper: 3 })))[1], [_, 0, _, 10], close);
});

test("a limit moves onto a grid point only within rounding", async () => {
  const x = curves([[1, 1, 1]], { grid: [0, 0.3, 1] });
  expect((await antiderivative(x, { lower: 0.7 - 0.4 })).grid).toEqual([0.3, 1]);
  expect((await antiderivative(x, { lower: 0.3 - 1e-12 })).grid).toHaveLength(3);
});

test("calculus on curves in a basis is that of the basis", async () => {
  const sample = curves([grid.map((t) => t ** 3), grid.map(() => _)], { grid });
  const x = await fitBasis(sample, { basis: "bspline", k: 4, penalized: false });
  expectClose(await evaluate(await derive(x), { at: 3 }), [27, _], { abs: 1e-4 });
  expectClose(await integrate(x, { lower: 1, upper: [3, 3] }), [20, _], { abs: 1e-4 });
  expectClose(await integrate(x, { upper: 2, grid: [1] }), [5, _], { abs: 1e-4 });
  expectClose(await rowsOf(antiderivative(x, { lower: 1, upper: 3 })), [0, 3.75, 20, _, _, _], { abs: 1e-4 });
});

test.each([
  [() => derive(lines(), { order: 1.5 }), "INVALID_OPTION", /order must be a whole number/],
  [() => derive(curves([[1]])), "INVALID_GRID", /at least 2 points/],
  [
    () => derive(curves([[1, 2, 4]], { grid: [0, 1e-200, 2e-200] }), { order: 2 }),
    "INVALID_OPTION",
    /range of float64/,
  ],
  [
    () => integrate(lines(), { upper: [1, 1, 1, 7, 1] }),
    "OUT_OF_DOMAIN",
    /upper\[3\] is 7, outside the domain, 0 to 5/,
  ],
  [() => integrate(lines(), { lower: [1, 2] }), "SHAPE_MISMATCH", /lower lists 2 points for 5 curves/],
  [
    () => integrate(lines(), { lower: 2, upper: [3, 1, 3, 3, 3] }),
    "INVALID_OPTION",
    /got 2 and 1 for the curve in row 1/,
  ],
  [() => antiderivative(lines(), { lower: [1] }), "INVALID_OPTION", /one point for all curves/],
  [() => antiderivative(lines(), { lower: 5 }), "INVALID_OPTION", /below upper, got 5 and 5/],
  [() => integrate([[1, 2]]), "INVALID_INPUT", /x must be curves/],
])("bad input %# is named", (work, code, message) => expectError(work, code, message));

test.each([
  [interpolate, { grid: { points: 9 }, method: "spline" }],
  [evaluate, { at: [[1], [2, 3], [4]] }],
  [smooth, {}],
  [smooth, { method: "savgol", window: 5, edges: "zero" }],
  [derive, { order: 2 }],
  [integrate, { lower: 1, grid: { points: 9 } }],
  [antiderivative, { upper: 6, grid: { points: 9 } }],
  [scaleRange, {}],
])("call %# frees all that it made, at whichever step it is stopped", async (verb, options) => {
  const { grid, rows } = raggedSample(0, 3, 20, true);
  const host = curves(
    rows.map((row) => row.map((value) => value + 2)),
    { grid },
  );
  using device = await smooth(host);
  for (const x of [host, device]) {
    for (let steps = 0, finished = false; !finished; steps++) {
      let left = steps;
      const signal = {
        get aborted() {
          return left-- <= 0;
        },
      };
      await expectNoLeak(async () => {
        const outcome = await verb(x, { ...options, signal }).catch((error) => error);
        finished = !(outcome instanceof Error);
        if (finished) outcome.dispose?.();
        else expect(outcome.code).toBe("ABORTED");
      });
    }
  }
});
