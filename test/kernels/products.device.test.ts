import { expect, inject, test } from "vitest";
import { gram } from "../../kernels/product/gram/index.js";
import { matmul } from "../../kernels/product/matmul/index.js";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { expectClose, randomValues, runWithReference } from "../support/check.js";

/** Values whose last digits float32 would lose. */
const fine = (seed, [n, m]) =>
  HostMatrix.over(
    Float64Array.from(randomValues(seed, n * m), (value) => value / 3),
    m,
  );

const PRECISIONS = [
  { suffix: "", make: (tensor, seed, [n, m]) => tensor(randomValues(seed, n * m), [n, m]), error: 1e-6 },
  { suffix: "64", make: (_, seed, shape) => fine(seed, shape), error: 1e-15 },
];

// Each shape takes a path of its own through the processor's tiles; the other backends have theirs in linear.device.test.ts.
const onSimd = test.runIf(inject("backend") === "simd");

for (const { suffix, make, error } of PRECISIONS) {
  onSimd.each([
    ["a single value", 1, 1, 1],
    ["ragged edges", 135, 131, 37],
    ["a column", 260, 1, 70],
    ["a row", 1, 260, 70],
    ["a skinny product", 260, 10, 259],
    ["a wide product", 17, 260, 259],
    ["tall items", 8300, 3, 2],
    ["sums in slabs", 5, 7, 6151],
  ])(`matmul${suffix} of %s, in every orientation`, async (_, rows, columns, depth) => {
    for (const transposeA of [false, true]) {
      for (const transposeB of [false, true]) {
        const { actual, expected } = await runWithReference(`matmul${suffix}`, matmul, (tensor) => ({
          a: make(tensor, 1, transposeA ? [depth, rows] : [rows, depth]),
          b: make(tensor, 2, transposeB ? [columns, depth] : [depth, columns]),
          transposeA,
          transposeB,
        }));
        expectClose(actual, expected, { abs: error * depth });
      }
    }
  });

  onSimd.each([
    [261, 35],
    [130, 9],
    [3, 4100],
  ])(`matmul${suffix} of %i rows by %i with themselves is exactly symmetric`, async (n, m) => {
    for (const transposeA of [false, true]) {
      const { actual, expected } = await runWithReference(`matmul${suffix}`, matmul, (tensor) => {
        const x = make(tensor, 1, transposeA ? [m, n] : [n, m]);
        return { a: x, b: x, transposeA, transposeB: !transposeA };
      });
      expectClose(actual, expected, { abs: 4 * error * m });
      expect(actual.findIndex((value, at) => value !== actual[(at % n) * n + Math.floor(at / n)])).toBe(-1);
    }
  });

  onSimd.each([
    [1, 1],
    [300, 9],
    [30, 261],
    [270_000, 2],
  ])(`gram${suffix} of %i rows by %i`, async (n, m) => {
    const input = (tensor) => ({ x: make(tensor, 3, [n, m]) });
    const { actual, expected } = await runWithReference(`gram${suffix}`, gram, input);
    // The reference adds term by term, so its own error grows faster than the rows.
    const tolerance = { abs: Math.max(error * n, 1e-16 * n ** 1.5) };
    expectClose(actual.products, expected.products, tolerance);
    expectClose(actual.sums, expected.sums, tolerance);
  });
}
