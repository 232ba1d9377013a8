import { expect, test } from "vitest";
import { affine } from "../../kernels/map/affine/index.js";
import { normalize } from "../../kernels/map/normalize/index.js";
import { screen } from "../../kernels/reduce/screen/index.js";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { upload } from "../../kernels/runtime/transfer.js";
import { runJob } from "../../src/core/job.js";
import { randomValues, runWithReference } from "../support/check.js";

test.each([1, 2, 3, 4, 7, 33])("normalize of rows of %i, in both precisions and directions", async (m) => {
  const n = 5;
  for (const Values of [Float32Array, Float64Array]) {
    for (const by of ["row", "column"]) {
      const values = Values.from(randomValues(1, n * m), (value, at) => (at === 2 ? NaN : 1000 + value));
      const count = by === "row" ? n : m;
      const shifts = Float64Array.from(randomValues(2, count), (value) => 1000 + value);
      const input = { x: HostMatrix.over(values, m), by, shifts, factors: Float64Array.from(randomValues(3, count)) };
      const { actual, expected } = await runWithReference("normalize", normalize, () => input);
      expect(actual).toEqual(expected);
      expect(actual.values[2]).toBe(0);
    }
  }
});

test("screen spans the entries outside their limits", async () => {
  const rows = [
    [2, 2, 2, 2, 2],
    [2, 1, 2, 9, 2],
    [2, 2, 2, 2, NaN],
  ];
  const spans = await runJob("test", undefined, [], async (job) => {
    const x = await affine(job, { x: upload(job, Float32Array.from(rows.flat()), [3, 5]) });
    return screen(job, { x, floors: Float32Array.of(2, 1.5, 0), ceiling: 3 });
  });
  expect([...spans]).toEqual([0, 0, 1, 4, 4, 5]);
});
