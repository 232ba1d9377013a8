import { expect, test } from "vitest";
import { bootstrapSums } from "../../kernels/reduce/bootstrap-sums/index.js";
import { seededRandom } from "../../src/core/random.js";
import { expectClose, randomValues, runWithReference } from "../support/check.js";

test("bootstrapSums adds the drawn rows of each group, in float64", async () => {
  const random = seededRandom(1);
  const values = Float64Array.from(randomValues(2, 13 * 8), (value) => value / 3);
  const draws = Int32Array.from({ length: 5 * 13 }, () => random.below(13));
  const input = { values, draws, starts: Int32Array.of(0, 1, 6, 13) };
  const { actual, expected } = await runWithReference("bootstrapSums", bootstrapSums, () => input);
  expectClose(actual, expected, { abs: 1e-14 });
  expect(actual[3]).toBe(values[draws[0] * 8 + 3]);
  expect(actual[8 + 3]).toBe(actual[3] ** 2);
});
