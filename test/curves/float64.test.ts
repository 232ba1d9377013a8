import { expect, test } from "vitest";
import { kernelRuns } from "../../kernels/runtime/kernel.js";
import { runJob } from "../../src/core/job.js";
import { float64Limits } from "../../src/curves/float64.js";
import { roundingErrors } from "../../src/curves/rounding.js";
import * as fda from "../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomValues } from "../support/check.js";

const grid = Array.from({ length: 41 }, (_, j) => j / 40);
const parabolas = (gaps) => [1, 2, 3].map((a) => grid.map((t, j) => (gaps && j % 5 === a ? NaN : a * t * t + t)));

test.each([false, true])("float64 curves keep their digits on the vector kernels (gaps: %s)", async (gaps) => {
  const rows = parabolas(gaps);
  const like = (value) => rows.map((row, i) => row.map((own, j) => 0 * own + value(i + 1, grid[j])));
  const x = fda.curves(rows, { grid });
  const before = kernelRuns.get("slopes64@simd") ?? 0;
  await expectNoLeak(async () => {
    using second = await fda.derive(x, { order: 2 });
    expectClose(
      await second.toArray(),
      like((a) => 2 * a),
      { abs: 1e-10 },
    );
    using first = await fda.derive(x);
    using back = await fda.antiderivative(first);
    expectClose(await back.toArray(), rows, { abs: 1e-13 });
    expectClose(await fda.integrate(first), [2, 3, 4], { abs: 1e-13 });
    expectClose(
      await fda.evaluate(x, { at: [0.31], method: "spline" }),
      [1, 2, 3].map((a) => a * 0.0961 + 0.31),
      { abs: 1e-13 },
    );
  });
  expect(kernelRuns.get("slopes64@simd")).toBe(before + 2);
});

test("the rounding error of a derivative counts the magnification by differences", async () => {
  using slopes = await fda.derive(fda.curves([grid.map((t) => 100 + t / 3)], { grid }));
  const values = await slopes.toFloat64Array();
  const [error] = await runJob("test", undefined, [], (job) => roundingErrors(job, slopes));
  expect(Math.max(...values) - Math.min(...values)).toBeLessThan(error);
  expect(error).toBeLessThan(1e-10);
});

test("samples too large for one call give the same in batches", async () => {
  const x = fda.curves(parabolas(true), { grid });
  const all = async () => [
    await (await fda.smooth(x, { method: "savgol", window: 35 })).toArray(),
    await (await fda.subtract(await fda.multiply(x, [1, 2, 3]), x.take([0]))).toArray(),
    await (await fda.divide(x.take([1]), await fda.add(x, await fda.add(x, 1)))).toArray(),
    await (await fda.antiderivative(x, { lower: 0.11 })).toArray(),
    await fda.integrate(x, { upper: [0.3, 0.5, 0.9] }),
  ];
  const whole = await all();
  const limits = { ...float64Limits };
  Object.assign(float64Limits, { wholeBytes: 0, batchBytes: 16 * grid.length });
  expect(await all().finally(() => Object.assign(float64Limits, limits))).toEqual(whole);
});

test.each([Float32Array, Float64Array])("a large sample of %o is scanned by vectors", async (Values) => {
  for (const n of [2001, 7001]) {
    const values = new Values(randomValues(1, 41 * n));
    const gaps = [0, 40, 41 * 1000 + 7, values.length - 1];
    for (const at of gaps) values[at] = NaN;
    using x = fda.curves(values, { grid });
    const { observed, counts, first, last } = x.mask;
    expect([...observed.keys()].filter((at) => observed[at] !== 1)).toEqual(gaps);
    expect([counts[0], counts[1], counts[1000], counts[n - 1], first[0], last[0]]).toEqual([39, 41, 40, 40, 1, 39]);
    expect((await fda.extractFeatures(x, { features: ["max"] })).max[n - 2]).toBe(
      Math.max(...values.subarray(-82, -41)),
    );
    expect((await x.toFloat64Array()).every((value, at) => Object.is(value, values[at]))).toBe(true);
    values[41 * 1500 + 3] = -Infinity;
    await expectError(() => fda.curves(values, { grid }), "INVALID_INPUT", /row 1500, column 3 is -Infinity/);
  }
});

test("readers fill the array that they are given", async () => {
  const values = Float32Array.from(randomValues(2, 41 * 1700), (value, at) => (at % 97 === 5 ? NaN : value));
  const given = fda.curves(values, { grid });
  using computed = await fda.multiply(given, 1);
  for (const x of [given, computed]) {
    const [narrow, wide] = [new Float32Array(values.length + 1).subarray(1), new Float64Array(values.length)];
    expect(await x.toFloat32Array({ into: narrow })).toBe(narrow);
    expect(await x.toFloat64Array({ into: wide })).toBe(wide);
    for (const read of [narrow, wide]) expectClose(read, values, { abs: 1e-6 });
  }
  await expectError(() => given.toFloat32Array({ into: new Float32Array(3) }), "SHAPE_MISMATCH", /3 elements.*69700/);
  await expectError(() => given.toFloat32Array({ into: new Float64Array(3) }), "INVALID_OPTION", /a Float32Array/);
  await expectError(() => fda.curves([[1, 1e39]]).toFloat32Array(), "OUT_OF_DOMAIN", /1e\+39 at row 0, column 1/);
});
