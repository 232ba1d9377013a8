import { execFileSync } from "node:child_process";
import { getBackend, memory } from "@tensorflow/tfjs-core";
import { afterEach, expect, test } from "vitest";
import { configure, curves, derive, distances, useBackend } from "../../src/index.js";
import { expectClose, expectError, randomWalks } from "../support/check.js";

afterEach(() => useBackend("simd"));

/** Runs a program against the built package, in a new process that must end by itself. */
function output(program, flags = []) {
  const args = [...flags, "--input-type=module", "--eval", program];
  return execFileSync(process.execPath, args, { encoding: "utf8", stdio: "pipe", timeout: 60_000 }).trim();
}

const LARGE_JOB = `
  import { currentBackend, curves, distances, fitKnn } from "tensorfda";
  import { startedWorkers, threadCount } from "./dist/node/internal/pool.js";
  const grid = Array.from({ length: 150 }, (_, j) => j);
  const sample = (n) => curves(new Float32Array(n * 150).map((_, at) => Math.sin(at * at)), { grid });
  await (await fitKnn(sample(250), Array(250).fill("a"))).predict(sample(250));
  const afterSmall = startedWorkers();
  const d = await (await distances(sample(3000), { metric: "euclidean" })).toFloat32Array();
  const allStarted = startedWorkers() === threadCount() - 1;
  console.log(JSON.stringify({ afterSmall, allStarted, d: [d[0], d[1], d[4567]], ...(await currentBackend()) }));`;

test("a script starts threads only for a large job, ends by itself, and fuses multiply-adds where it can", () => {
  const plain = JSON.parse(output(LARGE_JOB));
  expect(plain).toMatchObject({ afterSmall: 0, allStarted: true });
  expect(plain.reason).toMatch(/^auto: /);
  if (plain.name !== "simd") return;
  expect(plain.reason).toMatch(/not webgpu: /);
  // Node 22 and later have relaxed SIMD without the flag.
  const relaxed = JSON.parse(
    output(LARGE_JOB, process.version.startsWith("v20") ? ["--experimental-wasm-relaxed-simd"] : []),
  );
  expect(relaxed.reason).toMatch(/relaxed SIMD/);
  expectClose(relaxed.d, plain.d, { rel: 1e-5 });
});

test("without WebAssembly, simd says why it is absent, and cpu works", () => {
  const program = `
    delete globalThis.WebAssembly;
    const { listBackends, useBackend, curves, integrate } = await import("tensorfda");
    const { detail } = (await listBackends()).find(({ name }) => name === "simd");
    await useBackend("cpu");
    console.log(detail, await integrate(curves([[1, 3]])));`;
  expect(output(program)).toBe("this runtime has no WebAssembly SIMD [ 2 ]");
});

test("results follow a change of backend, which waits for running calls", async () => {
  using slopes = await derive(curves(randomWalks(1, 300, 40)));
  using before = await distances(slopes, { metric: "dtw" });
  const running = distances(slopes, { metric: "dtw" });
  await Promise.resolve();
  await useBackend("cpu");
  expect(getBackend()).toBe("cpu");
  using during = await running;
  const tensors = memory().numTensors;
  expectClose((await during.toArray())[5], (await before.toArray())[5], { rel: 1e-5 });
  expect(memory().numTensors).toBeLessThanOrEqual(tensors);
});

test("an unknown or absent backend is an error, and the active one stays", async () => {
  await expectError(() => useBackend("simdd"), "INVALID_OPTION", /unknown backend "simdd"; did you mean "simd"/);
  await expectError(() => useBackend("webgl"), "BACKEND_UNAVAILABLE", /only in a browser/);
  await expectError(
    () => configure({ threads: 0 }),
    "INVALID_OPTION",
    /threads must be a whole number, at least 1, got 0/,
  );
  expect(getBackend()).toBe("simd");
});

test("the host's first tensor leaves it on its backend, and us on our vector kernels", () => {
  const program = `
    import * as tf from "@tensorflow/tfjs-core";
    import { currentBackend, curves, distances, profile } from "tensorfda";
    const x = curves(tf.tensor2d([[0, 1, 2], [1, 2, 3]]));
    const { result, kernels } = await profile(async () => (await distances(x, { metric: "l1" })).toArray());
    const doubled = tf.mul(await x.toTensor(), 2).arraySync();
    const ranOn = [...new Set(kernels.map(({ backend }) => backend))];
    console.log(JSON.stringify({ result, doubled, ranOn, active: tf.getBackend(), ...(await currentBackend()) }));`;
  const { result, ...rest } = JSON.parse(output(program).split("\n").at(-1));
  expectClose(result, [0, 2, 2, 0], { abs: 1e-6 });
  expectClose(rest.doubled, [0, 2, 4, 2, 4, 6], {});
  expect(rest).toMatchObject({ ranOn: ["simd"], active: "cpu", name: "cpu", reason: expect.stringMatching(/on simd/) });
});
