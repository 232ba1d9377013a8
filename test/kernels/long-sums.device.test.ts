import { expect, test } from "vitest";
import { antiderivative, curves, derive, integrate } from "../../src/index.js";
import { expectClose } from "../support/check.js";

// A shader compiler may reorder sums, which undoes a compensated one. Float32 input, so that the device does the work.

function trapezoids(grid, values) {
  const sums = new Float64Array(grid.length).fill(NaN);
  let last = -1;
  values.forEach((value, j) => {
    if (Number.isNaN(value)) return;
    sums[j] = last < 0 ? 0 : sums[last] + ((grid[j] - grid[last]) * (value + values[last])) / 2;
    last = j;
  });
  return sums;
}

test.each([false, true])("integrals over 400,001 points lose nothing to rounding; with a gap: %s", async (gappy) => {
  const m = 400_001;
  const grid = Float64Array.from({ length: m }, (_, j) => j / (m - 1));
  const values = Float32Array.from(grid, (t, j) => (gappy && j === 7 ? NaN : t < 0.5 ? 1.3 : -0.7));
  const expected = trapezoids(grid, values);
  using x = curves(values, { grid });
  using running = await antiderivative(x);
  expectClose((await running.toArray())[0], expected, { abs: 2e-6 });
  expectClose(await integrate(x), [expected[m - 1]], { abs: 2e-6 });
});

test("the spacing of close points is exact wherever they lie on a long grid", async () => {
  // Each cluster straddles a place where the leading float of a point changes, so its parts cancel.
  const centres = [0.3, 0.55, 0.9].map((t) => Math.fround(t) + 2 ** (Math.floor(Math.log2(t)) - 24));
  for (const centre of centres) {
    const steps = [-3, -1, 2, 3, 5];
    const grid = [0, ...steps.map((step) => centre + 12345 * step * 2 ** -53), 1];
    using x = curves(Float32Array.of(NaN, ...steps, NaN), { grid });
    using slopes = await derive(x);
    const [row] = await slopes.toArray();
    expect(row).toHaveLength(7);
    expectClose(row.slice(1, 6), Array(5).fill(2 ** 53 / 12345), { rel: 2e-6 });
  }
});
