import { afterEach, describe, expect, test } from "vitest";
import { affine } from "../../kernels/map/affine/index.js";
import { banded } from "../../kernels/product/banded/index.js";
import { lowerLimits } from "../../kernels/runtime/gpu/device.js";
import { Gpu } from "../../kernels/runtime/gpu/gpu.js";
import { panelOf } from "../../kernels/product/tiles/panels.js";
import { foldPairs } from "../../kernels/product/tiles/gpu.js";
import { pairwiseWork } from "../../kernels/pairs/pairwise/shader.js";
import { gram } from "../../kernels/product/gram/index.js";
import { matmul } from "../../kernels/product/matmul/index.js";
import { nearest } from "../../kernels/pairs/nearest/index.js";
import { pairwise } from "../../kernels/pairs/pairwise/index.js";
import { takeRows } from "../../kernels/map/take-rows/index.js";
import { upload } from "../../kernels/runtime/transfer.js";
import { warp, warpNearest } from "../../kernels/align/warp/index.js";
import { mergedLists } from "../../kernels/pairs/best-lists/webgl.js";
import { fusedLists } from "../../kernels/pairs/best-lists/webgpu.js";
import { runJob } from "../../src/core/job.js";
import { settings } from "../../src/core/settings.js";
import { expectClose, expectError, randomValues, runWithReference } from "../support/check.js";
import { countsOf } from "./counts.js";

const defaults = { limits: { ...lowerLimits }, settings: { ...settings } };

afterEach(() => {
  Object.assign(lowerLimits, defaults.limits);
  Object.assign(settings, defaults.settings);
});

const random = (tensor, seed, ...shape) => tensor(randomValues(seed, shape[0] * shape[1]), shape);
const positive = (seed, count) => randomValues(seed, count).map((value) => 1 + Math.abs(value));
const operator = { width: 3, starts: Int32Array.of(0, 1, 5, 20), weights: Float64Array.from(randomValues(1, 12)) };
const KERNELS = { affine, banded, gram, matmul, nearest, pairwise, takeRows, warp, warpNearest };

const pairs = (tensor, nx, ny) => ({
  x: random(tensor, 2, nx, 11),
  y: random(tensor, 3, ny, 11),
  reduction: "relativeGaps",
  xTotals: positive(4, nx),
  yTotals: positive(5, ny),
});

const sequences = (tensor) => ({
  x: random(tensor, 6, 7, 14),
  y: random(tensor, 7, 90, 13),
  xLengths: Int32Array.from({ length: 7 }, (_, i) => 14 - i),
  yLengths: Int32Array.from({ length: 90 }, (_, i) => 13 - (i % 5)),
  recurrence: { kind: "dtw", window: 0.2 },
  k: 2,
});

const CASES = [
  ["banded", (tensor) => ({ x: random(tensor, 8, 150, 23), operator })],
  [
    "affine",
    (tensor) => ({ x: random(tensor, 9, 90, 23), mask: random(tensor, 10, 90, 23), rowShift: positive(11, 90) }),
  ],
  ["takeRows", (tensor) => ({ x: random(tensor, 12, 9, 23), rows: new Int32Array(40).map((_, i) => (7 * i) % 9) })],
  ["matmul", (tensor) => ({ a: random(tensor, 13, 70, 21), b: random(tensor, 14, 21, 67) })],
  ["matmul", (tensor) => ({ a: random(tensor, 15, 4201, 3), b: random(tensor, 16, 4201, 2), transposeA: true })],
  ["gram", (tensor) => ({ x: random(tensor, 17, 19, 67) })],
  ["pairwise", (tensor) => pairs(tensor, 13, 135)],
  ["nearest", (tensor) => ({ ...pairs(tensor, 19, 201), k: 4 })],
  ["nearest", (tensor) => ({ ...pairs(tensor, 2, 530), k: 520 })],
  ["warp", sequences],
  ["warpNearest", sequences],
];

async function expectReferenceResult(name, makeInput) {
  const { actual, expected } = await runWithReference(name, KERNELS[name], makeInput);
  const numbers = (result) => (ArrayBuffer.isView(result) ? result : Object.values(result));
  expectClose(numbers(actual), numbers(expected), { abs: 1e-4, rel: 1e-5 });
}

// An array above the lowered capacity is refused, so a kernel that failed to cut its work could not pass.
describe.each([
  ["arrays of 1,024 words", { capacity: 1024 }],
  ["short dispatches", { dispatchCost: 1500 }],
  ["two workgroups a dispatch", { workgroups: 2 }],
])("with %s", (_, limits) => {
  test.each(CASES)("%s gives the reference's result (%#)", async (name, makeInput) => {
    Object.assign(lowerLimits, limits);
    await expectReferenceResult(name, makeInput);
  });
});

test.each([{ kind: "path" }, { kind: "elastic", lambda: 0.01, amplitudeWeight: 1, phaseWeight: 1 }])(
  "the $kind recurrence continues from one dispatch to the next",
  async (recurrence) => {
    lowerLimits.dispatchCost = 1500;
    await expectReferenceResult("warp", (t) => ({ x: random(t, 18, 2, 11), y: random(t, 19, 3, 11), recurrence }));
  },
);

test("a lower limit on cost makes more dispatches", async () => {
  const dispatches = async () => (await countsOf(() => expectReferenceResult(...CASES[0]))).dispatches;
  expect(await dispatches()).toBe(1);
  lowerLimits.dispatchCost = 1500;
  expect(await dispatches()).toBeGreaterThanOrEqual(5);
});

test("a single row that the device cannot hold is refused with its size", async () => {
  lowerLimits.capacity = 256;
  const work = () => runWithReference("banded", banded, (tensor) => ({ x: random(tensor, 20, 2, 512), operator }));
  await expectError(work, "TOO_LARGE", /needs 2 KiB in one piece, and this GPU allows 1 KiB/);
});

test("a search keeps to the memory budget, and reads back k results a query", async () => {
  const [nx, ny, k] = [70, 1500, 3];
  settings.memoryBudget = 2 ** 17;
  const counts = await countsOf(() =>
    runJob("test", undefined, [], async (job) => {
      const input = pairs((values, shape) => upload(job, values, shape), nx, ny);
      await nearest(job, { ...input, k });
    }),
  );
  expect(counts).toMatchObject({ uploads: 2, downloads: 1, bytesDownloaded: 8 * nx * k, bytesHeld: 0 });
  expect(counts.peakBytesHeld).toBeLessThan(4 * 11 * (nx + ny) + settings.memoryBudget);
});

test("rows beyond 2^24 keep their numbers, and their order in a tie", async () => {
  const from = 2 ** 24 + 1;
  const rows = await runJob("test", undefined, [], async (job) => {
    const gpu = await Gpu.open(job);
    const x = upload(job, Float32Array.of(0), [1, 1]);
    const y = upload(job, Float32Array.of(5, 5, 1, 5, 5), [5, 1]);
    const a = await panelOf(gpu, x, { from: 0, count: 1 });
    const workFor = (b) => pairwiseWork({ x, y, reduction: "euclidean" }, a, b);
    const lists =
      job.family === "webgpu"
        ? await fusedLists(gpu, a, { ny: from + 5, k: 3 }, workFor)
        : mergedLists(gpu, a, { x, y, distances: (part, _, b) => foldPairs(part, workFor(b)) }, 3);
    await lists.offer(gpu, { ...(await panelOf(gpu, y, { from: 0, count: 5 })), from });
    return (await gpu.read(await lists.finish(gpu), 6)).filter((_, at) => at % 2 === 1);
  });
  expect(Array.from(rows.sort())).toEqual([from, from + 1, from + 2]);
});
