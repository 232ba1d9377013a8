import { expect, inject, test } from "vitest";
import { lowerLimits } from "../../../kernels/runtime/gpu/device.js";
import { kernelRuns } from "../../../kernels/runtime/kernel.js";
import { lowess } from "../../../kernels/rows/lowess/index.js";
import { antiderivative, configure, curves, derive, evaluate, integrate, smooth } from "../../../src/index.js";
import { expectClose } from "../../support/check.js";
import { raggedSample } from "../../support/ragged.js";

async function read(pending) {
  using result = await pending;
  return await result.toArray();
}

/** Each verb, with the power of the grid's unit in its result. */
const VERBS = [
  ["evaluate", 0, (x) => evaluate(x, { at: x.grid.slice(1).map((t, j) => t / 2 + x.grid[j] / 2) })],
  ["spline", 0, (x) => evaluate(x, { at: [x.grid[9] / 2 + x.grid[10] / 2], method: "spline" })],
  ["lowess", 0, (x) => read(smooth(x, { span: 0.8 }))],
  ["rollmedian", 0, (x) => read(smooth(x, { method: "rollmedian", window: 5 }))],
  ["savgol", 0, (x) => read(smooth(x, { method: "savgol", window: 7 }))],
  ["derive", -2, (x) => read(derive(x, { order: 2 }))],
  ["integrate", 1, (x) => integrate(x, { lower: x.grid[4] / 2 + x.grid[5] / 2 })],
  ["antiderivative", 1, (x) => read(antiderivative(x))],
];

const scaled = (values, map) => values.flat().map(map);

test.each(VERBS)("%s follows the units and offsets of values and grid", async (_, power, verb) => {
  for (const gappy of [false, true]) {
    const { grid, rows } = raggedSample(0, 2, 20, gappy);
    const make = (value, point) =>
      curves(
        rows.map((row) => row.map(value)),
        { grid: grid.map(point) },
      );
    const expected = await verb(curves(rows, { grid }));
    expect(expected.flat().some((value) => Math.abs(value) > 0.1)).toBe(true);
    for (const [unit, step] of [
      [1e-30, 1e30],
      [1e30, 1e-30],
    ]) {
      const actual = await verb(
        make(
          (y) => y * unit,
          (t) => t * step,
        ),
      );
      expectClose(
        scaled(actual, (y) => y / unit / step ** power),
        expected,
        { abs: 2e-5 },
      );
    }
    const ofLevel = (
      await verb(
        make(
          (y) => 0 * y + 1e6,
          (t) => t + 1e3,
        ),
      )
    ).flat();
    const raised = await verb(
      make(
        (y) => y + 1e6,
        (t) => t + 1e3,
      ),
    );
    expectClose(
      scaled(raised, (y, k) => y - ofLevel[k]),
      expected,
      { abs: 2e-5 },
    );
    expectClose(
      await verb(
        make(
          (y) => y,
          (t) => t + 2452450,
        ),
      ),
      expected,
      { abs: 2e-5 },
    );
  }
});

test("points a millisecond apart keep their distance on a grid of years", async () => {
  const start = Date.UTC(2020, 0, 1);
  const cluster = [0, 1, 3, 4, 7].map((ms) => start + 3e10 + ms);
  const grid = [start, ...cluster, start + 9e10];
  // Float32 input, so that the device does the work.
  const values = Float32Array.from([NaN, 0, 2, NaN, 8, 14, NaN, 0, 0, 2, 6, 8, 14, 14]);
  const x = curves(values, { grid });
  expectClose((await read(derive(x)))[0], [NaN, 2, 2, NaN, 2, 2, NaN], { abs: 1e-5 });
  expectClose((await read(derive(x.take([1]))))[0].slice(1, 6), [2, 2, 2, 2, 2], { abs: 1e-5 });
  expectClose(await evaluate(x, { at: [cluster[2] - 0.5] }), [5, 5], { abs: 1e-5 });
  expectClose((await evaluate(x, { at: [cluster[2]], method: "spline" }))[0], [6], { abs: 1e-5 });
  expectClose(await integrate(x, { lower: cluster[0], upper: cluster[4] }), [49, 49], { rel: 1e-6 });
  expectClose((await read(smooth(x, { span: 1 })))[0], values.slice(0, 7), { abs: 1e-5 });
});

test("a small memory budget and a small device change no result", async () => {
  const { grid, rows } = raggedSample(1, 90, 100, true);
  const x = curves(rows, { grid });
  const work = async () => [
    await read(smooth(x.take([...rows.keys()].slice(0, 40)), { span: 0.05 })),
    await evaluate(x, { at: rows.map((_, i) => [i / 2, 7]), method: "spline" }),
    await integrate(x, { lower: rows.map((_, i) => i / 3) }),
    await read(smooth(x, { method: "savgol", window: 5, degree: 1 })),
  ];
  const runs = () => kernelRuns.get(`lowess@${lowess.runsOn(inject("backend"))}`) ?? 0;
  const before = runs();
  const expected = await work();
  expect(runs()).toBe(before + 1);
  configure({ memoryBudget: 2 ** 16 });
  try {
    expect(await work()).toEqual(expected);
    lowerLimits.capacity = 4000;
    expect(await work()).toEqual(expected);
  } finally {
    lowerLimits.capacity = Infinity;
    configure({ memoryBudget: 256 * 2 ** 20 });
  }
});
