import { describe, expect, test } from "vitest";
import { runJob } from "../../src/core/job.js";
import { download } from "../../kernels/runtime/transfer.js";
import { curves, fitBasis, multiply } from "../../src/index.js";

const grid = [0, 1, 2, 4, 5];
const line = (level, slope) => grid.map((t) => level + slope * t);
const full = [line(100, 1), line(90, -2)];
const gappy = [full[0], full[1].with(2, NaN)];
const float32 = (rows) => curves(Float32Array.from(rows.flat()), { grid });
const inJob = (body) => runJob("test", undefined, [], body);
const near = (values) => values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 3)));

describe.each([
  ["given in float64", () => curves(gappy, { grid }), gappy, "float64", true],
  ["given in float32", () => float32(gappy), gappy, "float32", true],
  ["computed", () => multiply(float32(gappy), 1), gappy, "float32", false],
  ["in a basis", () => fitBasis(curves(full, { grid }), { k: 4 }), full, "float32", false],
])("curves %s", (_, make, rows, precision, isExact) => {
  test("give their precision and their ranges", async () => {
    using x = await make();
    expect([x.precision, x.isExact, x.exactValues !== undefined]).toEqual([precision, isExact, isExact]);
    const { low, high } = await inJob((job) => x.ranges(job));
    const extremes = [low[0], high[0], low[1], high[1]];
    if (isExact) expect(extremes).toEqual([100, 105, 80, 90]);
    // Otherwise each end is right to a small multiple of its curve's range.
    else [100, 105, 80, 90].forEach((end, k) => expect(Math.abs(extremes[k] - end)).toBeLessThan(k < 2 ? 10 : 20));
  });

  test("give the same dense view in both precisions", async () => {
    using x = await make();
    await inJob(async (job) => {
      expect(Array.from(await x.dense(job, "float64"))).toEqual(near(rows.flat()));
      const { values, offset, scale } = await x.dense(job, "float32");
      const scaled = rows.flatMap((row, i) => row.map((y) => (y - offset[i]) / scale[i] || 0));
      expect(Array.from(await download(job, values))).toEqual(near(scaled));
    });
  });

  test("give a packed view without the gaps", async () => {
    using x = await make();
    await inJob(async (job) => {
      const { t, y } = (await x.packed(job, "float64")).curve(1);
      expect(Array.from(t)).toEqual(grid.filter((_, j) => !Number.isNaN(rows[1][j])));
      expect(Array.from(y)).toEqual(near(rows[1].filter((value) => !Number.isNaN(value))));
      const { gaps } = (await x.packed(job, "float32")).rows;
      expect(gaps && Array.from(gaps.counts)).toEqual(rows === gappy ? [5, 4] : null);
    });
  });

  test("give a framed view, weighted and zero in gaps", async () => {
    using x = await make();
    const [center, weights] = [Float64Array.from(line(95, 1)), Float64Array.of(1, 0.5, 1, 2, 1)];
    const framed = await inJob(async (job) =>
      Array.from(await download(job, (await x.framed(job, { center, scale: 8 }, weights)).values)),
    );
    expect(framed).toEqual(near(rows.flatMap((row) => row.map((y, j) => (weights[j] * (y - center[j])) / 8 || 0))));
  });
});
