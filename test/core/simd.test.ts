import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { add, matMul, memory, tensor2d, tidy } from "@tensorflow/tfjs-core";
import { afterEach, expect, test } from "vitest";
import { Block, heapBytes, heapLimits, wasmMemory } from "../../kernels/runtime/wasm/heap.js";
import { startedWorkers, threadCount } from "../../kernels/runtime/wasm/pool.js";
import { configure, curves, derive, distances, integrate, smooth } from "../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomValues } from "../support/check.js";

const M = 128;
const grid = Array.from({ length: M }, (_, j) => j);
const sample = (seed, n) => curves(randomValues(seed, n * M), { grid });
const { spillAbove } = heapLimits;

afterEach(() => {
  configure({ threads: 16, memoryBudget: 256 * 2 ** 20 });
  heapLimits.spillAbove = spillAbove;
});

async function manhattan(x) {
  using d = await distances(x, { metric: "manhattan" });
  return await d.toFloat32Array();
}

test("threads give the very numbers of one thread, also for concurrent calls", async () => {
  // Enough work to start the threads, whatever ran in this process before.
  const samples = [1, 2, 3].map((seed) => sample(seed, 2500));
  const together = await Promise.all(samples.map(manhattan));
  expect(startedWorkers()).toBe(threadCount() - 1);
  configure({ threads: 1 });
  for (const [i, x] of samples.entries()) {
    const alone = await manhattan(x);
    expect(alone.every((value, at) => value === together[i][at])).toBe(true);
  }
});

test("long work lets the event loop run, reports progress in small steps, and stops when aborted", async () => {
  using x = sample(4, 1500);
  const stop = new AbortController();
  const progress = [];
  // Turns count only if the work has moved on: the loop also runs idle while the kernel compiles.
  const turns = new Set();
  const timer = setInterval(() => turns.add(progress.length).size === 5 && stop.abort(new Error("enough")), 1);
  const options = { metric: "dtw", signal: stop.signal, onProgress: (done) => progress.push(done) };
  await expectNoLeak(() => expectError(() => distances(x, options), "ABORTED", /aborted/));
  clearInterval(timer);
  expect(progress.length).toBeGreaterThan(2);
  expect(progress.at(-1)).toBeLessThan(0.9);
  expect(progress.every((done, i) => i === 0 || done > progress[i - 1])).toBe(true);
});

test("a large float32 sample is a copy, with exact values, gaps and errors like any other", () =>
  expectNoLeak(async () => {
    const values = randomValues(5, 4000 * M);
    values[3 * M - 1] = NaN;
    const expected = Float64Array.from(values);
    using x = curves(values, { grid });
    values.fill(0);
    expect(x.hasGaps).toBe(true);
    using half = x.take(Array.from({ length: 3000 }, (_, row) => 1000 + row));
    const integrals = await integrate(half);
    expect((await x.toFloat64Array()).every((value, at) => Object.is(value, expected[at]))).toBe(true);
    expect(await integrate(half)).toEqual(integrals);
    values[77 * M + 5] = -Infinity;
    await expectError(() => curves(values, { grid }), "INVALID_INPUT", /row 77, column 5 is -Infinity/);
  }));

test("results that do not fit in WebAssembly memory together move out and back unchanged", async () => {
  const slopes = await derive(sample(6, 2000));
  const expected = await integrate(slopes);
  heapLimits.spillAbove = 0;
  const before = heapBytes();
  // As large as the whole memory, so that it cannot fit without growing.
  new Block("test", wasmMemory().buffer.byteLength).dispose();
  expect(heapBytes()).toBeLessThan(before);
  expect(await integrate(slopes)).toEqual(expected);
  slopes.dispose();
});

test("a sample disposed during a call still gives its result", async () => {
  const x = await derive(sample(7, 3000));
  using expected = await smooth(x, { method: "rollmean" });
  using actual = await smooth(x, { method: "rollmean", onProgress: () => x.dispose() });
  expect(await integrate(actual)).toEqual(await integrate(expected));
  await expectError(() => derive(x), "DISPOSED", /x was used after dispose/);
});

test("what a user forgets is freed on collection", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const before = memory().numTensors;
  for (let call = 0; call < 3; call++) await distances(await derive(sample(8, 10)));
  for (let attempt = 0; attempt < 50 && memory().numTensors > before; attempt++) {
    collect();
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  expect(memory().numTensors).toBeLessThanOrEqual(before);
});

test("stock TensorFlow.js operations run on the backend, with our product", () =>
  expectNoLeak(async () => {
    const ours = await curves([
      [1, 2],
      [3, 4],
    ]).toTensor();
    const result = tidy(() =>
      add(
        matMul(
          ours,
          tensor2d([
            [1, 0],
            [1, 1],
            [0, 2],
          ]),
          false,
          true,
        ),
        1,
      ),
    );
    expectClose(
      await result.array(),
      [
        [2, 4, 5],
        [4, 8, 9],
      ],
      {},
    );
    expect(() => matMul(result, result)).toThrow(/inner shapes/);
    result.dispose();
    ours.dispose();
  }));
