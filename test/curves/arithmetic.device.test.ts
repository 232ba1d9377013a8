import { expect, inject, test } from "vitest";
import {
  add,
  covariance,
  curves,
  divide,
  fitBasis,
  mapValues,
  multiply,
  pointwise,
  power,
  subtract,
} from "../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../support/check.js";
import { computed, mapRows, valuesOf, withGaps } from "../support/samples.js";

const OPERATIONS = [
  [add, (a, b) => a + b],
  [subtract, (a, b) => a - b],
  [multiply, (a, b) => a * b],
  [divide, (a, b) => a / b],
];
const first = withGaps(1, randomWalks(2, 3, 6));
const second = withGaps(3, randomWalks(4, 3, 6));
const onGpu = inject("backend").startsWith("web");

/** Levels and units; a level of 1e6 must not cost the shape any digit. */
const FRAMES = [
  [0, 1],
  [1e6, 1e-30],
  [-1e6, 1e30],
  [3, 1e-3],
].slice(0, onGpu ? 2 : 4);

/** The result stayed on the device, and each curve is right to a share of its own range. */
async function expectShape(result, expected) {
  using x = await result;
  expect(x.isExact).toBe(false);
  (await x.toArray()).forEach((row, i) => {
    const seen = expected[i].filter((value) => !Number.isNaN(value));
    const range = Math.max(...seen) - Math.min(...seen);
    expectClose(row, expected[i], { abs: 1e-5 * range, rel: 1e-14 });
  });
}

test("host values are combined exactly, with every kind of operand", async () => {
  const [x, y] = [curves(first, { ids: ["a", "b", "c"], domain: [0, 9] }), curves(second)];
  const numbers = [2, -0.1, 1e30];
  for (const [operation, plain] of OPERATIONS) {
    expect(await valuesOf(operation(x, y))).toEqual(mapRows(first, (a, i, j) => plain(a, second[i][j])));
    expect(await valuesOf(operation(x, numbers))).toEqual(mapRows(first, (a, i) => plain(a, numbers[i])));
    expect(await valuesOf(operation(0.3, x))).toEqual(mapRows(first, (b) => plain(0.3, b)));
    const result = await operation(y.take([1]), x);
    expect(await result.toArray()).toEqual(mapRows(first, (b, _, j) => plain(second[1][j], b)));
    expect(result).toMatchObject({ ids: x.ids, domain: x.domain });
  }
  // NaN ** 0 is 1 in JavaScript, but a gap stays a gap.
  expect(await valuesOf(power(x, 0))).toEqual(mapRows(first, (a) => a * 0 + 1));
  expect(await valuesOf(power(2, x))).toEqual(mapRows(first, (b) => 2 ** b));
});

test.each(FRAMES)("computed curves at level %d in units of %d", (level, unit) =>
  expectNoLeak(async () => {
    using x = await computed(curves(mapRows(first, (value) => (level + value) * unit)));
    using y = await computed(curves(mapRows(second, (value) => (2 * level + value) * unit)));
    using single = y.take([2]);
    const [a, b] = [await x.toArray(), await y.toArray()];
    const numbers = [2 * unit, -0.1 * unit, 7 * unit];
    for (const [operation, plain] of OPERATIONS) {
      await expectShape(
        operation(x, y),
        mapRows(a, (value, i, j) => plain(value, b[i][j])),
      );
      await expectShape(
        operation(single, x),
        mapRows(a, (value, _, j) => plain(b[2][j], value)),
      );
      await expectShape(
        operation(x, numbers),
        mapRows(a, (value, i) => plain(value, numbers[i])),
      );
      await expectShape(
        operation(unit, x),
        mapRows(a, (value) => plain(unit, value)),
      );
    }
    await expectShape(
      power(x, 2),
      mapRows(a, (value) => value ** 2),
    );
    using sizes = await mapValues(x, { fn: "abs" });
    await expectShape(sizes.share(), mapRows(a, Math.abs));
    const positive = await sizes.toArray();
    await expectShape(
      power(sizes, -1.5),
      mapRows(positive, (value) => value ** -1.5),
    );
    const names = ["sqrt", "log", "log2", "log10", "log1p", ...(unit > 1 ? [] : ["exp", "expm1"])];
    for (const fn of names) await expectShape(mapValues(sizes, { fn }), mapRows(positive, Math[fn]));
  }),
);

test("a float32 sample is worked on by the backend", () => {
  const rows = mapRows(first, Math.fround);
  const x = curves(Float32Array.from(rows.flat()), { grid: [1, 2, 3, 4, 5, 6] });
  return expectShape(
    subtract(x, curves([second[0]])),
    mapRows(rows, (value, _, j) => value - second[0][j]),
  );
});

test("a curve that becomes 0 does not swamp a sample in tiny units", async () => {
  using x = await computed(curves(mapRows(randomWalks(7, 3, 4), (value) => 1e-30 * value)));
  using product = await multiply(x, [1, 0, 2]);
  expectClose(await covariance(product), await covariance(curves(await product.toArray())), { abs: 1e-66 });
});

test("curves with a large level, minus their mean, keep their signal", async () => {
  const signal = withGaps(5, randomWalks(6, 9, 8));
  const means = signal[0].map((_, j) => signal.map((row) => row[j]).filter(Number.isFinite));
  const expected = mapRows(signal, (value, _, j) => value - means[j].reduce((sum, y) => sum + y) / means[j].length);
  const host = curves(mapRows(signal, (value) => 1e6 + value));
  for (using x of [host, await computed(host)]) {
    expectClose(await valuesOf(subtract(x, (await pointwise(x)).mean)), expected, { abs: 1e-6 });
  }
});

test("curves on another grid are read by their own rule, or from their basis", async () => {
  const x = curves([[10, 20, 30]], { grid: [0, 1, 3] });
  const other = (interpolation) => curves([[1, 5]], { grid: [0, 2], interpolation });
  expectClose(await valuesOf(add(x, other("linear"))), [11, 23, NaN], { abs: 1e-5 });
  expectClose(await valuesOf(add(x, other("locf"))), [11, 21, 35], { abs: 1e-5 });
  const grid = [0, 0.5, 1.5, 2, 2.5];
  using line = await fitBasis(curves([grid.map((t) => 2 * t)], { grid }), { k: 4 });
  expectClose(await valuesOf(subtract(x, line)), [10, 18, NaN], { abs: 1e-4 });
  expectClose(
    await valuesOf(multiply(line, -1)),
    grid.map((t) => -2 * t),
    { abs: 1e-4 },
  );
});

test("a result outside a function's domain is an error that names its place", () =>
  expectNoLeak(async () => {
    // prettier-ignore
    const host = curves([[1, 2, null], [800, 0, -4]], { grid: [0, 0.5, 1], ids: ["a", "b"] });
    for (using x of [host, await computed(host)]) {
      const fails = (work, message) => expectError(work, "OUT_OF_DOMAIN", message);
      await fails(
        () => mapValues(x, { fn: "log" }),
        /^mapValues: for curve "b" \(row 1\) at 0.5, log\(0\) is -Infinity/,
      );
      await fails(() => mapValues(x, { fn: "sqrt" }), /curve "b" \(row 1\) at 1, sqrt\(-4\) is NaN/);
      await fails(() => mapValues(x, { fn: "exp" }), /at 0, exp\(800\) is Infinity/);
      await fails(() => divide(x, x), /^divide: for curve "b" \(row 1\) at 0.5, 0 \/ 0 is NaN/);
      await fails(() => divide(x, [0, 1]), /curve "a" \(row 0\) at 0, 1 \/ 0 is Infinity/);
      await fails(() => multiply(x, 1e306), /800 \* 1e\+306 is Infinity/);
      await fails(() => power(x, 0.5), /-4 \^ 0.5 is NaN/);
      await fails(() => mapValues(x, { fn: (value) => Math.acos(value) }), /at 0.5, fn\(2\) is NaN/);
    }
  }));

test("what float32 cannot hold is still computed", async () => {
  // prettier-ignore
  const rows = [[-2, 0, 3], [-600, 1, 600]];
  using x = await computed(curves(rows));
  expectClose(
    await valuesOf(power(x, 3)),
    mapRows(rows, (value) => value ** 3),
    { rel: 1e-6 },
  );
  expectClose(await valuesOf(mapValues(x, { fn: "exp" })), mapRows(rows, Math.exp), { rel: 1e-6 });
  expectClose(await valuesOf(mapValues(x, { fn: "sin" })), mapRows(rows, Math.sin), {});
});

test("a user's function sees each observed value and its point, and may leave a gap", async () => {
  const fn = (value, point) => (value > 1 ? value + point : null);
  expect(await valuesOf(mapValues(curves([[1, null, 3]], { grid: [10, 20, 30] }), { fn }))).toEqual([[NaN, NaN, 33]]);
});
