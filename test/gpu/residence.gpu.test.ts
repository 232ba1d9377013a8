import { add, matMul, memory, reshape, slice, tensor2d, tidy, transpose } from "@tensorflow/tfjs-core";
import { expect, test } from "vitest";
import { affine } from "../../kernels/map/affine/index.js";
import { gram } from "../../kernels/product/gram/index.js";
import { TRANSFER_WORDS } from "../../kernels/runtime/gpu/device.js";
import { Gpu } from "../../kernels/runtime/gpu/gpu.js";
import { download, upload } from "../../kernels/runtime/transfer.js";
import { runJob } from "../../src/core/job.js";
import {
  currentBackend,
  curves,
  derive,
  distances,
  fitKnn,
  fromTensor,
  integrate,
  smooth,
  useBackend,
} from "../../src/index.js";
import { expectClose, randomValues, randomWalks } from "../support/check.js";
import { countsOf } from "./counts.js";

async function calculus(rows) {
  using smoothed = await smooth(curves(rows), { method: "savgol", window: 7 });
  using slopes = await derive(smoothed);
  return await integrate(slopes);
}

async function search(training, queries) {
  using knn = await fitKnn(
    curves(training),
    training.map((_, i) => i),
    { k: 1, metric: "euclidean" },
  );
  return await knn.predict(curves(queries));
}

test("smooth, derive and integrate upload once, read back once, and leave nothing", async () => {
  const before = memory().numBytesInGPU;
  const counts = await countsOf(() => calculus(randomWalks(1, 50, 31)));
  expect(counts).toMatchObject({ uploads: 1, downloads: 1, dispatches: 3, bytesDownloaded: 4 * 50 });
  expect(counts.bytesHeld).toBeLessThanOrEqual(0);
  expect(memory().numBytesInGPU).toBeLessThanOrEqual(before);
});

test("other batch sizes compile no shader", async () => {
  const run = async (n) => {
    await calculus(randomWalks(2, n, 31));
    await search(randomWalks(3, 2 * n, 31), randomWalks(4, n, 31));
  };
  await run(70);
  expect((await countsOf(() => Promise.all([run(1), run(13), run(64)]))).compilations).toBe(0);
});

test("concurrent calls on shared curves give what they give one by one", async () => {
  const rows = randomWalks(5, 40, 31);
  using shared = await derive(curves(rows));
  const matrix = async () => {
    using result = await distances(shared, { metric: "euclidean" });
    return await result.toArray();
  };
  const calls = [matrix, () => integrate(shared), () => search(rows, rows.slice(7)), () => calculus(rows), matrix];
  const together = await Promise.all(calls.map((call) => call()));
  for (const [at, call] of calls.entries()) expect(together[at]).toEqual(await call());
});

test("our kernels read what stock operations wrote, and stock operations read ours", async () => {
  const [n, m] = [37, 41];
  const values = randomValues(6, n * m);
  const identity = new Float32Array(m * m).map((_, at) => Number(at % (m + 1) === 0));
  await runJob("test", undefined, [], async (job) => {
    // On WebGL a product is packed two by two, and a slice of whole rows is a view into another texture.
    const product = job.own(tidy(() => matMul(tensor2d(values, [n, m]), tensor2d(identity, [m, m]))));
    const ours = await affine(job, { x: product });
    expectClose(await download(job, ours), values, { abs: 1e-6 });
    const view = job.own(slice(ours, [3, 0], [-1, -1]));
    expectClose(await download(job, await affine(job, { x: view })), values.subarray(3 * m), { abs: 1e-6 });
    const fresh = await affine(job, { x: ours });
    const doubled = job.own(tidy(() => reshape(transpose(transpose(add(fresh, fresh))), [-1])));
    expectClose(
      await doubled.data(),
      values.map((value) => 2 * value),
      { abs: 2e-6 },
    );
  });
});

test("a tensor of integers on the device is read as integers", async () => {
  await calculus(randomWalks(1, 1, 9));
  const rows = Array.from({ length: 40 }, (_, i) => Array.from({ length: 40 }, (_, j) => i - j));
  const tensor = tidy(() => transpose(transpose(tensor2d(rows, undefined, "int32"))));
  expect(await (await fromTensor(tensor)).toArray()).toEqual(rows);
  expect(await tensor.array()).toEqual(rows);
  tensor.dispose();
});

test("an array longer than one transfer arrives and returns bit for bit", async () => {
  const values = new Float32Array(TRANSFER_WORDS + 5001).map((_, at) => at + 0.5);
  const returned = await runJob("test", undefined, [], async (job) => {
    const gpu = await Gpu.open(job);
    return gpu.readFloats(await gpu.bind(values));
  });
  expect(returned).toHaveLength(values.length);
  expect(returned.findIndex((value, at) => value !== values[at])).toBe(-1);
});

test("curves follow a change of backend, there and back", async () => {
  using slopes = await derive(curves([[0, 1, 4, 9]]));
  const { name } = await currentBackend();
  await useBackend("cpu");
  expectClose(await integrate(slopes), [9], { abs: 1e-5 });
  await useBackend(name);
  expectClose(await integrate(slopes), [9], { abs: 1e-5 });
});

test("the slabs of a long product are summed on the device, beyond float32's digits", async () => {
  // A slab of ones sums to 4096, and the last slab adds 2^-24.
  const n = 8 * 4096 + 1;
  const values = new Float32Array(n).fill(1).with(n - 1, 2 ** -12);
  const counts = await countsOf(async () => {
    const { products } = await runJob("test", undefined, [], (job) => gram(job, { x: upload(job, values, [n, 1]) }));
    expect(products[0]).toBe(n - 1 + 2 ** -24);
  });
  expect(counts.bytesDownloaded).toBe(16);
});
