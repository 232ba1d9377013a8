import fc from "fast-check";
import { afterEach, expect, inject, test } from "vitest";
import { elementwise } from "../../kernels/map/elementwise/index.js";
import { FORMULAS, UNSAFE } from "../../kernels/map/elementwise/formulas.js";
import { lowerLimits } from "../../kernels/runtime/gpu/device.js";
import { MOMENT_FIELDS } from "../../kernels/reduce/moments/sums.js";
import { moments } from "../../kernels/reduce/moments/index.js";
import { orderStatistics, ranks } from "../../kernels/order/index.js";
import { spatialSigns } from "../../kernels/reduce/spatial-signs/index.js";
import { expectClose, randomValues, runWithReference } from "../support/check.js";

const onGpu = inject("backend").startsWith("web");
/** The other backends run the reference itself, or hand these kernels over to simd. */
const fastTest = test.runIf(onGpu || inject("backend") === "simd");
const runs = { seed: 7, numRuns: onGpu ? 3 : 30, endOnFailure: true };

const MASKS = {
  none: null,
  scattered: (value) => value > -0.5,
  sparse: (value) => value > 1.5,
  emptyRow: (_, i) => i !== 0,
  emptyColumn: (_, i, j) => j !== 0,
  ragged: (_, i, j, m) => j >= i % 3 && j < m - (i % 5),
  nothing: () => false,
};

/** Around the lane width, a transposed band, and the change from one sort to the next. */
const size = fc.constantFrom(1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 33, 80, 81);
const matrices = fc.record({
  n: size,
  m: size,
  kind: fc.constantFrom(...Object.keys(MASKS)),
  seed: fc.nat(1000),
  axis: fc.constantFrom("rows", "columns"),
  flag: fc.boolean(),
});

/** Every kind of mask, the smallest shapes, and lines around the lengths at which they are cut or sorted otherwise. */
const examples = [
  ...Object.keys(MASKS).map((kind, at) => ({ n: 6, m: 5, kind, axis: at % 2 ? "rows" : "columns", flag: at < 4 })),
  { n: 1, m: 1, kind: "none", axis: "rows", flag: true },
  { n: 1, m: 2, kind: "none", axis: "columns", flag: false },
  { n: 257, m: 2, kind: "scattered", axis: "columns", flag: true },
  { n: 2, m: 1025, kind: "ragged", axis: "rows", flag: false },
  { n: 2049, m: 1, kind: "none", axis: "columns", flag: true },
].map((example) => [{ seed: 1, ...example }]);

const holds = (check, given = examples, draws = runs.numRuns) =>
  fc.assert(fc.asyncProperty(matrices, check), { ...runs, numRuns: draws + given.length, examples: given });

function maskValues({ n, m, kind, seed }) {
  const keeps = MASKS[kind];
  return keeps && randomValues(seed + 1, n * m).map((value, at) => Number(keeps(value, Math.floor(at / m), at % m, m)));
}

/** With `flag`, a few distinct values of both signs (and both zeros), which a second key with ties of its own orders. */
function keysOf(tensor, matrix) {
  const { n, m, seed, flag } = matrix;
  const mask = maskValues(matrix);
  const coarse = (from, steps) => randomValues(from, n * m).map((value) => Math.round(value * steps));
  return {
    x: tensor(flag ? coarse(seed, 1) : randomValues(seed, n * m), [n, m]),
    tieBreak: flag && seed % 2 ? tensor(coarse(seed + 2, 3), [n, m]) : null,
    mask: mask && tensor(mask, [n, m]),
  };
}

async function checkRanks(matrix) {
  const ties = matrix.axis === "rows" ? "highest" : "average";
  const { actual, expected } = await runWithReference("ranks", ranks, (tensor) => ({
    ...keysOf(tensor, matrix),
    ties,
  }));
  expectClose(actual, expected, {});
}

async function checkOrderStatistics(matrix) {
  const { n, m, axis } = matrix;
  const counts = new Int32Array(axis === "rows" ? n : m);
  const mask = maskValues(matrix);
  for (let at = 0; at < n * m; at++) counts[axis === "rows" ? Math.floor(at / m) : at % m] += mask ? mask[at] : 1;
  const positions = Int32Array.from([...counts].flatMap((count) => [count - 1, (count - 1) >> 1, count > 0 ? 0 : -1]));
  const { actual, expected } = await runWithReference("orderStatistics", orderStatistics, (tensor) => ({
    ...keysOf(tensor, matrix),
    axis,
    positions,
  }));
  expectClose(actual.values, expected.values, {});
  expectClose(actual.indices, expected.indices, {});
}

async function checkMoments(matrix) {
  const { n, m, seed, axis, flag } = matrix;
  const weights = maskValues(matrix)?.map((kept, at) => kept * (1 + (at % 3)));
  const yRows = seed % 2 ? n : 1;
  const { actual, expected } = await runWithReference("moments", moments, (tensor) => ({
    x: tensor(randomValues(seed, n * m), [n, m]),
    y: flag ? tensor(randomValues(seed + 2, yRows * m), [yRows, m]) : null,
    weights: weights && (seed % 3 ? tensor(weights, [n, m]) : tensor(weights.subarray(0, m), [1, m])),
    axis,
  }));
  for (const field of MOMENT_FIELDS) {
    const tolerance = { xx: 1e-4, yy: 1e-4, xy: 1e-4, meanX: 2e-6, meanY: 2e-6 }[field];
    expectClose(actual[field], expected[field], tolerance ? { abs: tolerance, rel: 3e-6 } : {});
  }
}

async function checkSigns({ n, m, seed, flag }) {
  const values = randomValues(seed, n * m);
  // A copy and a near-copy of the first row.
  if (flag && n > 2)
    for (let j = 0; j < m; j++) [values[m + j], values[2 * m + j]] = [values[j], values[j] * (1 + 1e-6)];
  const { actual, expected } = await runWithReference("spatialSigns", spatialSigns, (tensor) => ({
    x: tensor(values, [n, m]),
  }));
  expectClose(actual, expected, { abs: 2e-6 * n });
}

async function checkFormulas(matrix) {
  const { n, m, seed, flag } = matrix;
  const mask = maskValues(matrix);
  // Rows alternate between a level of 1 under a tiny shape, and values that cross 0.
  const coefficients = Float32Array.from({ length: n }).reduce(
    (all, _, i) => {
      all.set((i + seed) % 2 ? [0, 1e-9, 0, 1e-9, 1, 0.5, 0, 1] : [0, 1, 0, 1, 0, -1.5, 0.25, 0], 8 * i);
      return all;
    },
    new Float32Array(8 * n),
  );
  for (const formula of FORMULAS) {
    const { actual, expected } = await runWithReference("elementwise", elementwise, (tensor) => ({
      formula,
      u: tensor(randomValues(seed, n * m), [n, m]),
      v: flag ? tensor(randomValues(seed + 2, m), [1, m]) : tensor(randomValues(seed + 2, n * m), [n, m]),
      mask: mask && tensor(mask, [n, m]),
      coefficients,
    }));
    const rowSize = (at) =>
      formula === "ratio" && coefficients[8 * Math.floor(at / m) + 1] === 1
        ? 20
        : coefficients[8 * Math.floor(at / m) + 1];
    const scaled = (values) => values.map((value, at) => (value === UNSAFE ? -1234 : value / rowSize(at)));
    expectClose(scaled(actual), scaled(expected), { abs: 2e-6, rel: 1e-5 });
  }
}

afterEach(() => void (lowerLimits.capacity = Infinity));

fastTest("ranks match the reference exactly", () => holds(checkRanks));
fastTest("order statistics match the reference exactly", () => holds(checkOrderStatistics));
fastTest("moments match the reference", () => holds(checkMoments));
fastTest("spatial signs match the reference", () => holds(checkSigns, examples.slice(6, 11)));
fastTest("every formula matches the reference, and refuses the same values", () =>
  holds(checkFormulas, examples.slice(onGpu ? 5 : 0, 9), onGpu ? 1 : 6),
);

test("a constant has no spread at all", async () => {
  const { actual } = await runWithReference("moments", moments, (tensor) => ({
    x: tensor(new Float32Array(600).fill(0.1), [1, 600]),
    weights: tensor(randomValues(1, 600).map(Math.abs), [1, 600]),
    axis: "rows",
  }));
  expect([actual.meanX[0], actual.xx[0]]).toEqual([Math.fround(0.1), 0]);
});

test.runIf(onGpu)("matrices beyond the device's limit pass through it in blocks", async () => {
  lowerLimits.capacity = 64;
  for (const axis of ["rows", "columns"]) {
    const matrix = { n: 13, m: 9, kind: "scattered", seed: 1, axis, flag: true };
    for (const check of [checkRanks, checkOrderStatistics, checkMoments]) await check(matrix);
    await (axis === "rows" ? checkSigns : checkFormulas)(matrix);
  }
});
