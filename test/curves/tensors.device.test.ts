import { memory, tensor2d } from "@tensorflow/tfjs-core";
import { expect, test } from "vitest";
import { affine } from "../../kernels/map/affine/index.js";
import { runJob } from "../../src/core/job.js";
import { curves, fromTensor } from "../../src/index.js";
import { expectError, expectNoLeak } from "../support/check.js";
import { computed } from "../support/samples.js";

// prettier-ignore
const rows = [[1, 2, 4], [0, NaN, 3]];

test("using frees a result, but not a selection from it", () =>
  expectNoLeak(async () => {
    let whole, part;
    const before = memory().numTensors;
    {
      using x = await computed(curves(rows));
      [whole, part] = [x, x.take([1])];
    }
    await expectError(() => whole.toArray(), "DISPOSED", /^toArray: the sample was used after dispose/);
    await expectError(() => whole.take([0]), "DISPOSED", /after dispose/);
    whole.dispose();
    expect(await part.toArray()).toEqual([rows[1]]);
    part.dispose();
    expect(memory().numTensors).toBeLessThanOrEqual(before);
  }));

test("values go out as a tensor and come back", () =>
  expectNoLeak(async () => {
    const tensor = await curves(rows).toTensor();
    const x = await fromTensor(tensor, { grid: [0, 1, 5], ids: ["a", "b"] });
    tensor.dispose();
    expect([await x.toArray(), x.grid, x.ids]).toEqual([rows, [0, 1, 5], ["a", "b"]]);
    await expectError(() => curves([[1e39]]).toTensor(), "OUT_OF_DOMAIN", /row 0, column 0 does not fit/);
  }));

test("fromTensor reads a tensor that only the device holds", () =>
  expectNoLeak(async () => {
    const x = tensor2d([1, 2, 3, 4], [2, 2]);
    const doubled = await runJob("test", undefined, [], (job) => affine(job, { x, rowScale: Float32Array.of(2, 2) }));
    expect((await (await fromTensor(doubled, { by: "column" })).toArray()).join(" ")).toBe("2,6 4,8");
    await expectError(() => fromTensor(doubled, { grid: [1] }), "SHAPE_MISMATCH", /^fromTensor: the grid has 1 points/);
    for (const tensor of [x, doubled]) tensor.dispose();
    await expectError(() => fromTensor(x), "DISPOSED", /^fromTensor: the tensor/);
    await expectError(() => fromTensor(rows), "INVALID_INPUT", /expected a tensor/);
  }));
