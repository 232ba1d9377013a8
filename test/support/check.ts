import { memory } from "@tensorflow/tfjs-core";
import { expect } from "vitest";
import { HostMatrix } from "../../kernels/runtime/host-matrix.js";
import { kernelRuns } from "../../kernels/runtime/kernel.js";
import { heapBytes } from "../../kernels/runtime/wasm/heap.js";
import { download, upload } from "../../kernels/runtime/transfer.js";
import { runJob } from "../../src/core/job.js";
import { seededRandom } from "../../src/core/random.js";
import { TensorFdaError } from "../../src/core/index.js";

const flatten = (values) =>
  typeof values === "number" || values === null ? [values] : Array.from(values).flatMap(flatten);

/** Nested or flat numbers agree within `abs + rel * |expected|`; NaN meets NaN or null. */
export function expectClose(actual, expected, { abs = 0, rel = 0 }) {
  const [got, wanted] = [flatten(actual), flatten(expected)];
  expect(got.length, "number of values").toBe(wanted.length);
  const at = wanted.findIndex((value, i) =>
    value === null || Number.isNaN(value)
      ? !Number.isNaN(got[i])
      : !(Math.abs(got[i] - value) <= abs + rel * Math.abs(value)),
  );
  expect(at, `value ${at} is ${got[at]}, expected ${wanted[at]}`).toBe(-1);
}

/** `work` throws or rejects with our error, this code and a message that matches. */
export async function expectError(work, code, message) {
  const error = await (async () => work())().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(TensorFdaError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
}

/** `work` leaves no tensor and no WebAssembly memory behind. Collection of earlier tests' results may lower the counts. */
export async function expectNoLeak(work) {
  const before = { tensors: memory().numTensors, bytes: heapBytes() };
  await work();
  expect(memory().numTensors, "live tensors").toBeLessThanOrEqual(before.tensors);
  expect(heapBytes(), "WebAssembly bytes").toBeLessThanOrEqual(before.bytes);
}

export function randomValues(seed, count) {
  const random = seededRandom(seed);
  return Float32Array.from({ length: count }, () => random.normal());
}

/** `n` random walks of `m` steps: curves with a decaying spectrum. */
export function randomWalks(seed, n, m) {
  const random = seededRandom(seed);
  return Array.from({ length: n }, () => {
    let level = 0;
    return Array.from({ length: m }, () => (level += random.normal() / Math.sqrt(m)));
  });
}

/**
 * Runs a kernel and its plain reference on the input that `makeInput(tensor)` builds, where `tensor(values, shape)`
 * uploads. Asserts which family ran, and returns both outputs with tensors read back.
 */
export function runWithReference(name, kernel, makeInput) {
  return runJob("test", undefined, [], async (job) => {
    const input = makeInput((values, shape) => upload(job, Float32Array.from(values), shape));
    const read = async (output) => {
      if (output?.dataId) return download(job, output);
      if (output instanceof HostMatrix) return output.peek().slice();
      if (output?.constructor !== Object) return output;
      const entries = await Promise.all(Object.entries(output).map(async ([key, value]) => [key, await read(value)]));
      return Object.fromEntries(entries);
    };
    const processor = job.family === "cpu" ? "cpu" : "simd";
    const key = `${name}@${name.endsWith("64") ? processor : kernel.runsOn(job.family)}`;
    const runsBefore = kernelRuns.get(key) ?? 0;
    const actual = await read(await kernel(job, input));
    expect(kernelRuns.get(key), `runs of ${key}`).toBeGreaterThan(runsBefore);
    return { actual, expected: await read(await kernel.reference(job, input)) };
  });
}
