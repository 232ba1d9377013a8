import { backend } from "@tensorflow/tfjs-core";
import { afterEach, beforeEach, expect, inject, test, vi } from "vitest";
import { devices, lowerLimits } from "../../kernels/runtime/gpu/device.js";
import { releaseSpare } from "../../kernels/runtime/gpu/memory.js";
import { runRows } from "../../kernels/runtime/gpu/rows.js";
import { runJob } from "../../src/core/job.js";
import { curves, derive, distances } from "../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../support/check.js";
import { countsOf } from "./counts.js";

const isWebgpu = inject("backend") === "webgpu";
const lines = () =>
  curves([
    [0, 1, 2],
    [6, 4, 2],
  ]);

// With spare memory at hand, an allocation is not made at all, or is tried again.
beforeEach(async () => {
  await expectWorking();
  releaseSpare(devices.get(backend()));
});

afterEach(() => {
  vi.restoreAllMocks();
  lowerLimits.dispatchCost = Infinity;
});

async function expectWorking() {
  using slopes = await derive(lines());
  expectClose(
    await slopes.toArray(),
    [
      [1, 1, 1],
      [-2, -2, -2],
    ],
    { abs: 1e-6 },
  );
}

async function expectFailure(work, code, message) {
  const { bytesHeld } = await countsOf(() => expectNoLeak(() => expectError(work, code, message)));
  expect(bytesHeld, "device memory left behind").toBeLessThanOrEqual(0);
}

/** Spoils the arguments of the device's next call of a method, so that the device itself refuses it. */
function spoil(methods, change) {
  const [owner, method] = isWebgpu ? [backend().device, methods.webgpu] : [backend().gpgpu.gl, methods.webgl];
  const original = owner[method].bind(owner);
  vi.spyOn(owner, method).mockImplementationOnce((...given) => original(...change(given)));
}

function loseDevice() {
  if (isWebgpu) backend().device.destroy();
  else backend().gpgpu.gl.getExtension("WEBGL_lose_context").loseContext();
}

test("a command that the device refuses is an error, and the next call works", async () => {
  await expectWorking();
  spoil({ webgpu: "createBindGroup", webgl: "drawArrays" }, ([first]) =>
    isWebgpu ? [{ ...first, entries: [] }] : [first, 0, -1],
  );
  await expectFailure(() => derive(lines()), "DEVICE_ERROR", /^derive: the GPU failed: \S/);
  await expectWorking();
});

test("an allocation that fails is an error, and the next one of that size works", async () => {
  spoil({ webgpu: "createBuffer", webgl: "texStorage2D" }, (given) =>
    isWebgpu ? [{ ...given[0], size: 2 ** 40 }] : [...given.slice(0, 3), 2 ** 20, 2 ** 20],
  );
  await expectFailure(() => derive(lines()), "DEVICE_ERROR", /^derive: the GPU failed: .*smaller batches/s);
  await expectWorking();
});

test("running out of memory is an error", async () => {
  // No test can exhaust the device safely, so it only says that it is exhausted.
  if (isWebgpu) {
    const { device } = backend();
    const [push, pop] = [device.pushErrorScope.bind(device), device.popErrorScope.bind(device)];
    const scopes = [];
    vi.spyOn(device, "pushErrorScope").mockImplementation((kind) => (scopes.push(kind), push(kind)));
    vi.spyOn(device, "popErrorScope").mockImplementation(() =>
      scopes.pop() === "out-of-memory" ? pop().then(() => ({ message: "OUT_OF_MEMORY" })) : pop(),
    );
  } else {
    const { gl } = backend().gpgpu;
    vi.spyOn(gl, "texStorage2D").mockImplementation(() =>
      vi.spyOn(gl, "getError").mockReturnValueOnce(gl.OUT_OF_MEMORY),
    );
  }
  await expectFailure(() => derive(lines()), "DEVICE_ERROR", /OUT_OF_MEMORY/);
  vi.restoreAllMocks();
  await expectWorking();
});

test("a shader that does not compile is an error", async () => {
  const work = { rows: 1, columns: 1, cost: 1, outputs: { y: 1 } };
  const run = () => runJob("test", undefined, [], (job) => runRows(job, "fn run(row: i32) {}", work));
  await expectFailure(run, "DEVICE_ERROR", /the GPU failed/);
});

test("a failure reaches only the call that caused it", async () => {
  await expectWorking();
  spoil({ webgpu: "createBindGroup", webgl: "drawArrays" }, ([first]) =>
    isWebgpu ? [{ ...first, entries: [] }] : [first, 0, -1],
  );
  const outcomes = await Promise.allSettled([expectWorking(), expectWorking(), expectWorking()]);
  expect(outcomes.map(({ reason }) => reason?.code).filter(Boolean)).toEqual(["DEVICE_ERROR"]);
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(2);
});

test("an abort stops the dispatches and frees the device's memory", async () => {
  lowerLimits.dispatchCost = 500;
  const x = curves(randomWalks(1, 300, 30));
  const all = await countsOf(async () => (await derive(x)).dispose());
  const controller = new AbortController();
  const onProgress = (done) => done > 0.6 && controller.abort();
  const some = await countsOf(() =>
    expectFailure(() => derive(x, { signal: controller.signal, onProgress }), "ABORTED", /aborted/),
  );
  expect(some.dispatches).toBeGreaterThan(0);
  expect(some.dispatches).toBeLessThan(0.7 * all.dispatches);
});

test("a lost device fails the running call and what it held, and later calls get a new one", async () => {
  using held = await derive(lines());
  const first = backend();
  lowerLimits.dispatchCost = 500;
  let isLost = false;
  const onProgress = (done) => {
    if (done > 0.6 && !isLost) loseDevice();
    isLost ||= done > 0.6;
  };
  const work = async () => {
    using slopes = await derive(curves(randomWalks(1, 300, 30)), { onProgress });
    await slopes.toArray();
  };
  await expectError(work, "DEVICE_ERROR", /the GPU was lost/);
  await Promise.all([expectWorking(), expectWorking()]);
  expect(backend()).not.toBe(first);
  await expectError(() => held.toArray(), "DEVICE_ERROR", /the GPU was lost.*compute them again/);
  await expectError(() => distances(held), "DEVICE_ERROR", /^distances: the GPU was lost/);
});
