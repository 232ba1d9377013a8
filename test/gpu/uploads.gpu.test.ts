import { add, backend, type Tensor2D, tensor2d, tidy } from "@tensorflow/tfjs-core";
import { afterEach, beforeEach, expect, inject, test, vi } from "vitest";
import { devices, gpuCounts } from "../../kernels/runtime/gpu/device.js";
import { releaseSpare } from "../../kernels/runtime/gpu/memory.js";
import { spareLimits } from "../../kernels/runtime/gpu/pool.js";
import { type Curves, curves, derive, distances, fitFpca, fromTensor, integrate } from "../../src/index.js";
import { expectClose, randomValues } from "../support/check.js";
import { countsOf } from "./counts.js";

const [n, m] = [96, 256];
const BYTES = 4 * n * m;
const grid = Array.from({ length: m }, (_, j) => j);
const budget = spareLimits.bytes;
const device = () => devices.get(backend());

const valuesOf = (seed: number) => Float32Array.from(randomValues(seed, n * m), (value) => 100 + value);
const sample = (seed: number, Values: Float32ArrayConstructor | Float64ArrayConstructor = Float32Array) =>
  curves(new Values(valuesOf(seed)), { grid });

/** Whether integrating sends the values up. Levels, scales and weights are far less than a tenth of them. */
async function uploadsValues(x: Curves): Promise<boolean> {
  return (await countsOf(() => integrate(x))).bytesUploaded > BYTES / 10;
}

beforeEach(async () => {
  await integrate(curves([[0, 1]]));
  releaseSpare(device());
});

afterEach(() => {
  vi.restoreAllMocks();
  spareLimits.bytes = budget;
});

const CALLS = {
  integrate: (x) => integrate(x),
  derive: async (x) => (await derive(x)).dispose(),
  distances: async (x) => (await distances(x, { metric: "euclidean" })).dispose(),
  fitFpca: (x) => fitFpca(x, { components: 1 }),
};

test.each(Object.keys(CALLS).flatMap((name) => [Float32Array, Float64Array].map((Values) => [name, Values] as const)))(
  "a second %s on the same curves uploads none of their values (%#)",
  async (name, Values) => {
    using x = sample(1, Values);
    const [first, second] = [await countsOf(() => CALLS[name](x)), await countsOf(() => CALLS[name](x))];
    expect(first.bytesUploaded - second.bytesUploaded).toBeGreaterThanOrEqual(BYTES);
    expect(second.bytesUploaded).toBeLessThan(BYTES / 4);
  },
);

test("one upload of float32 values serves other methods too", async () => {
  using x = sample(1);
  await CALLS.distances(x);
  expect(await uploadsValues(x)).toBe(false);
});

test("curves with gaps keep their mask on the device too", async () => {
  using x = curves(
    valuesOf(1).map((value, at) => (at % 7 === 3 ? NaN : value)),
    { grid },
  );
  const expected = await integrate(x);
  expect(await uploadsValues(x)).toBe(false);
  expect(await integrate(x)).toEqual(expected);
});

test("the least recently used upload goes first, and the rest keep to the budget", async () => {
  spareLimits.bytes = 2.5 * BYTES;
  const [a, b, c] = [sample(1), sample(2), sample(3)];
  const uploaded = [];
  for (const x of [a, b, a, c, a, c, b]) uploaded.push(await uploadsValues(x));
  expect(uploaded).toEqual([true, true, false, true, false, false, true]);
  expect(gpuCounts.bytesCached).toBe(2 * BYTES);
});

test("disposing of curves frees their upload", async () => {
  const x = sample(1);
  await integrate(x);
  expect(gpuCounts.bytesCached).toBe(BYTES);
  x.dispose();
  expect(gpuCounts.bytesCached).toBe(0);
});

test("cached uploads give way to an allocation that fails", async () => {
  using x = sample(1);
  const expected = await integrate(x);
  vi.spyOn(device(), "create").mockRejectedValueOnce(new Error("out of memory"));
  expectClose(await integrate(curves([[0, 1, 2, 3, 4]])), [8], { abs: 1e-6 });
  expect(await uploadsValues(x)).toBe(true);
  expect(await integrate(x)).toEqual(expected);
});

test("curves whose upload was on a lost device go up again", async () => {
  using x = sample(1);
  const expected = await integrate(x);
  const lost = device();
  if (inject("backend") === "webgpu") backend().device.destroy();
  else backend().gpgpu.gl.getExtension("WEBGL_lose_context").loseContext();
  await vi.waitFor(() => expect(lost.lost).toBeDefined());
  expect(await integrate(x)).toEqual(expected);
  expect(device()).not.toBe(lost);
  expect(gpuCounts.bytesCached).toBe(BYTES);
});

test("tensor in, derive, tensor out moves under a tenth of the data", async () => {
  const tensor = tidy(() => add<Tensor2D>(tensor2d(valuesOf(1), [n, m]), tensor2d(new Float32Array(n * m), [n, m])));
  const reads = [vi.spyOn(backend(), "read"), vi.spyOn(backend(), "readSync")];
  let result: Tensor2D;
  const { bytesUploaded, bytesDownloaded } = await countsOf(async () => {
    using x = await fromTensor(tensor, { grid });
    using slopes = await derive(x);
    result = await slopes.toTensor();
  });
  expect(bytesUploaded + bytesDownloaded).toBeLessThan(BYTES / 10);
  for (const read of reads) expect(read).not.toHaveBeenCalled();
  expect(device().holds(result)).toBe(true);
  using expected = await derive(sample(1));
  expectClose(await result.data(), await expected.toFloat64Array(), { abs: 1e-6 });
  tensor.dispose();
  result.dispose();
});
