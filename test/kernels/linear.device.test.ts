import { expect, test } from "vitest";
import { affine } from "../../kernels/map/affine/index.js";
import { banded } from "../../kernels/product/banded/index.js";
import { gram } from "../../kernels/product/gram/index.js";
import { matmul } from "../../kernels/product/matmul/index.js";
import { takeRows } from "../../kernels/map/take-rows/index.js";
import { expectClose, randomValues, runWithReference } from "../support/check.js";

const random = (tensor, seed, shape) => tensor(randomValues(seed, shape[0] * shape[1]), shape);

test.each([
  [1, 1, 1],
  [1, 9, 2],
  [7, 1, 5],
  [8, 8, 4],
  [9, 17, 3],
  [65, 63, 33],
  [129, 5, 257],
  [3, 131, 515],
])("matmul of %i by %i over %i, in every orientation", async (rows, columns, depth) => {
  for (const transposeA of [false, true]) {
    for (const transposeB of [false, true]) {
      const { actual, expected } = await runWithReference("matmul", matmul, (tensor) => ({
        a: random(tensor, 1, transposeA ? [depth, rows] : [rows, depth]),
        b: random(tensor, 2, transposeB ? [columns, depth] : [depth, columns]),
        transposeA,
        transposeB,
      }));
      expectClose(actual, expected, { abs: 1e-6 * depth });
    }
  }
});

test.each([
  [1, 1],
  [2, 7],
  [257, 9],
  [5, 129],
  [30, 261],
  [40_000, 3],
])("gram of %i rows by %i", async (n, m) => {
  const { actual, expected } = await runWithReference("gram", gram, (tensor) => ({ x: random(tensor, 3, [n, m]) }));
  expectClose(actual.products, expected.products, { abs: 1e-6 * n });
  expectClose(actual.sums, expected.sums, { abs: 1e-6 * n });
});

test.each([
  [1, 2, 2, 2],
  [3, 8, 8, 1],
  [5, 33, 33, 3],
  [4, 61, 61, 15],
  [67, 40, 1, 40],
  [2, 19, 45, 2],
])("banded: %i rows, %i to %i points, width %i", async (n, m, outputs, width) => {
  const starts = Int32Array.from({ length: outputs }, (_, j) =>
    Math.max(0, Math.min(m - width, (j % m) - (width >> 1))),
  );
  const operator = { width, starts, weights: Float64Array.from(randomValues(4, outputs * width)) };
  const { actual, expected } = await runWithReference("banded", banded, (tensor) => ({
    x: random(tensor, 5, [n, m]),
    operator,
  }));
  expectClose(actual, expected, { abs: 2e-6 * width });
});

test.each([
  [1, 1],
  [3, 4],
  [66, 7],
])("affine and takeRows of %i by %i", async (n, m) => {
  const full = (tensor) => ({
    x: random(tensor, 6, [n, m]),
    mask: tensor(
      randomValues(7, n * m).map((value) => Number(value > -0.5)),
      [n, m],
    ),
    rowScale: randomValues(8, n),
    rowShift: randomValues(9, n),
    columnShift: randomValues(10, m),
    columnScale: randomValues(11, m),
  });
  for (const makeInput of [full, (tensor) => ({ x: random(tensor, 6, [n, m]) })]) {
    const { actual, expected } = await runWithReference("affine", affine, makeInput);
    expectClose(actual, expected, { abs: 1e-5 });
  }
  const rows = Int32Array.of(n - 1, 0, n - 1, n >> 1);
  const taken = await runWithReference("takeRows", takeRows, (tensor) => ({ x: random(tensor, 12, [n, m]), rows }));
  expect(Array.from(taken.actual)).toEqual(Array.from(taken.expected));
});
