import { expect, test } from "vitest";
import { widen } from "../../kernels/map/widen/index.js";
import { banded } from "../../kernels/product/banded/index.js";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { randomValues, runWithReference } from "../support/check.js";
import { OPERATIONS } from "../../kernels/map/arithmetic/contract.js";
import { arithmetic } from "../../kernels/map/arithmetic/index.js";
import { moments } from "../../kernels/reduce/moments/index.js";
import { resample, resampleSpline } from "../../kernels/rows/resample/index.js";
import { slidingFit } from "../../kernels/rows/sliding-fit/index.js";
import { slopes } from "../../kernels/rows/slopes/index.js";
import { rowIntegrals, runningIntegrals } from "../../kernels/rows/trapezoid/index.js";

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

/** Five rows: complete, with inner gaps, with one value, with none, and with gaps at both ends. */
function gappyRows(m) {
  const isGap = [() => false, (j) => j % 3 === 1, (j) => j !== m >> 1, () => true, (j) => j === 0 || j === m - 1];
  const values = fineValues(4, 5 * m).map((value, at) => (isGap[Math.floor(at / m)](at % m) ? NaN : value));
  return {
    x: HostMatrix.over(values, m),
    gaps: null,
    grid: Float64Array.from({ length: m }, (_, j) => j + (j % 4) / 5),
  };
}

test.each([3, 4, 9, 38])("the kernels along a curve keep float64 in gappy rows of %i", async (m) => {
  const rows = gappyRows(m);
  const at = Float64Array.of(-1, 0, 0.7, 1.2, m - 1.5, m + 1);
  const ends = { first: new Int32Array(5).fill(1), last: new Int32Array(5).fill(m - 1) };
  const cases = [
    ["slopes64", slopes, { unit: 1, order: 2 }],
    ["runningIntegrals64", runningIntegrals, {}],
    ["rowIntegrals64", rowIntegrals, ends],
    ["slidingFit64", slidingFit, { weights: Float64Array.of(0.2, 0.5, 0.3), ends: null }],
    ["resampleSpline64", resampleSpline, { rule: "spline", at, width: at.length }],
    ...["linear", "locf", "nocb", "fillExtend"].map((rule) => ["resample64", resample, { rule, at, width: at.length }]),
  ];
  for (const [name, kernel, settings] of cases) {
    const { actual, expected } = await runWithReference(name, kernel, () => ({ ...rows, ...settings }));
    expectNear(actual, expected, 1e-9);
  }
});

test.each(["rows", "columns"])("moments pass over NaN along %s", async (axis) => {
  const { actual, expected } = await runWithReference("moments64", moments, () => ({ x: gappyRows(9).x, axis }));
  for (const field of Object.keys(expected)) expectNear(actual[field], expected[field]);
});

test.each(OPERATIONS)("arithmetic: %s keeps gaps, and gives infinity for no number", async (operation) => {
  const a = HostMatrix.over(Float64Array.of(0.5, -2.5, NaN, 0, 3, 1), 3);
  for (const b of [HostMatrix.over(Float64Array.of(2, 0.5, 0), 3), HostMatrix.over(Float64Array.of(-3, NaN), 1)]) {
    const { actual, expected } = await runWithReference("arithmetic", arithmetic, () => ({ operation, a, b }));
    expect([...actual].map(Number.isFinite)).toEqual([...expected].map(Number.isFinite));
    expectNear(actual, expected, 1e-14);
  }
});
