import { expect, test } from "vitest";
import { widen } from "../../kernels/map/widen/index.js";
import { banded } from "../../kernels/product/banded/index.js";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { randomValues, runWithReference } from "../support/check.js";

/** Values whose last digits float32 would lose. */
const fineValues = (seed, count) => Float64Array.from(randomValues(seed, count), (value) => 1000 + value / 3);

function expectNear(actual, expected, tolerance = 1e-10) {
  expect(actual).toBeInstanceOf(Float64Array);
  expect(actual.length).toBe(expected.length);
  expect([...actual].map(Number.isNaN)).toEqual([...expected].map(Number.isNaN));
  expect(Math.max(0, ...actual.map((value, at) => Math.abs(value - expected[at]) || 0))).toBeLessThan(tolerance);
}

test.each([3, 4, 9, 38])("banded keeps float64 in rows of %i", async (m) => {
  const starts = Int32Array.from({ length: m }, (_, j) => Math.max(0, Math.min(m - 3, j - 1)));
  const operator = { width: 3, starts, weights: fineValues(1, 3 * m).map((weight) => weight - 1000) };
  const x = HostMatrix.over(fineValues(2, 6 * m), m).slice(1, 6);
  const { actual, expected } = await runWithReference("banded64", banded, () => ({ x, operator }));
  expectNear(actual, expected);
});

test.each([1, 2, 7])("widen restores units and gaps in rows of %i", async (m) => {
  const scaling = { offset: fineValues(1, 5), scale: fineValues(2, 5) };
  const observed = Uint8Array.from({ length: 5 * m }, (_, at) => at % 3);
  const input = (tensor) => ({ x: tensor(randomValues(3, 5 * m), [5, m]), scaling, observed });
  const { actual, expected } = await runWithReference("widen", widen, input);
  expect(actual).toEqual(expected);
  expect(actual[0]).toBeNaN();
});
