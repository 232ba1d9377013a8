import { range } from "d3-array";
import { expect, test } from "vitest";
import { place } from "../../kernels/order/place/index.js";
import { assign } from "../../kernels/pairs/assign/index.js";
import { groupSums } from "../../kernels/reduce/group-sums/index.js";
import { FILTERS, SUBSET_SIZE } from "../../kernels/rows/convolve/contract.js";
import { countAbove } from "../../kernels/rows/convolve/index.js";
import { fourier } from "../../kernels/rows/fourier/index.js";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { expectClose, randomValues, runWithReference } from "../support/check.js";

const matrixOf = (values, columns, Values = Float64Array) => HostMatrix.over(Values.from(values), columns);

test.each([
  [1, 9, 1],
  [19, 26, 1],
  [5, 17, 3],
])("countAbove of %i curves of %i points in %i channels", async (n, m, channels) => {
  const counts = Int32Array.from(m < 17 ? [9] : [2, 7]);
  const subset = (pair) => [1 + (pair % 2), pair % 3, (pair + 1) % 3, ...new Array(SUBSET_SIZE - 3).fill(0)];
  const { actual, expected } = await runWithReference("countAbove", countAbove, (tensor) => ({
    // Outputs are thirds of whole numbers, and no bias is near one, so that rounding decides nothing.
    x: tensor(
      randomValues(1, n * m * channels).map((value) => Math.round(4 * value)),
      [n, m * channels],
    ),
    biases: Float32Array.from(randomValues(2, 9 * FILTERS.length), (value) => Math.round(4 * value) + 0.1),
    pads: Float32Array.from(range(channels)),
    dilations: counts.map((_, at) => at + 1),
    counts,
    subsets: channels > 1 ? Int32Array.from(range(2 * FILTERS.length).flatMap(subset)) : undefined,
  }));
  expectClose(actual, expected, { abs: 1e-6 });
});

test.each([
  [1, 1, 1],
  [70, 37, 5],
  [30, 3, 8],
])("assign of %i by %i to %i centres, as they move", async (n, m, k) => {
  const memory = {};
  for (const step of [0, 0.05, 0.1, 2]) {
    const moves = randomValues(3, k * m);
    const centers = Float32Array.from(randomValues(2, k * m), (value, at) => value + step * moves[at]);
    const withDistances = step !== 0.05;
    const { actual, expected } = await runWithReference("assign", assign, (tensor) => ({
      x: tensor(randomValues(1, n * m), [n, m]),
      centers,
      memory,
      withDistances,
    }));
    expect(actual.rows).toEqual(expected.rows);
    if (withDistances) expectClose(actual.distances, expected.distances, { rel: 1e-5 });
  }
  memory.bounds?.block.dispose();
});

test.each([
  [1, 1],
  [700, 7],
  [9, 32],
])("groupSums, place and fourier of %i by %i", async (n, m) => {
  const values = randomValues(1, n * m);
  const groups = Int32Array.from(range(n), (i) => i % 3);
  const whole = values.map(Math.round);
  const cases = [
    ["groupSums", groupSums, { x: matrixOf(values, m), groups, count: 3 }],
    [
      "groupSums",
      groupSums,
      { x: matrixOf(values, m, Float32Array), groups, previous: groups.map((_, i) => i % 2), count: 3 },
    ],
    [
      "place",
      place,
      {
        x: matrixOf(whole, m),
        sorted: matrixOf(
          range(m).flatMap(() => [-1, 0, 0, 1e-9, 2]),
          5,
        ),
        tolerances: new Float64Array(m).fill(1e-6),
      },
    ],
    ["fourier", fourier, { x: matrixOf(values, m) }],
  ];
  for (const [name, kernel, input] of cases) {
    const { actual, expected } = await runWithReference(name, kernel, () => input);
    expectClose(Object.values(actual), Object.values(expected), { abs: 1e-10 });
  }
});
