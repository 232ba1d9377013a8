import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { describeAdapter } from "../../kernels/runtime/gpu/adapters.js";
import { skipChromium } from "../support/chromium.js";

/** Runs a program against the built package, in a new process that must end by itself and print only its result. */
function resultOf(program, env = {}) {
  const source = `import * as fda from "tensorfda"; console.log(JSON.stringify(await (async () => { ${program} })()));`;
  const options = { encoding: "utf8" as const, timeout: 60_000, env: { ...process.env, ...env } };
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", source], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

test.skipIf(skipChromium)("a script on webgpu ends by itself in silence, and auto takes no software device", () => {
  const { auto, status, requested, slopes } = resultOf(`
    const auto = await fda.currentBackend();
    const status = (await fda.listBackends())[0];
    const requested = await fda.useBackend("webgpu");
    const slopes = await (await fda.derive(fda.curves([[0, 2, 4]]))).toArray();
    return { auto, status, requested, slopes };`);
  expect(requested.name).toBe("webgpu");
  for (const slope of slopes[0]) expect(slope).toBeCloseTo(2, 5);
  expect(auto.name).toBe(status.detail.includes("software") ? "simd" : "webgpu");
});

test("auto does not start Dawn in a worker thread, which can then be terminated in mid-call", () => {
  const work = `
    import { parentPort } from "node:worker_threads";
    import { currentBackend, curves, derive, listBackends } from ${JSON.stringify(pathToFileURL("dist/src/index.js").href)};
    await listBackends();
    parentPort.postMessage({ ...(await currentBackend()), hasDawn: "GPUBuffer" in globalThis });
    for (;;) (await derive(curves([[0, 2, 4]]))).dispose();`;
  const chosen = resultOf(`
    const { Worker } = await import("node:worker_threads");
    const worker = new Worker(new URL(${JSON.stringify(`data:text/javascript,${encodeURIComponent(work)}`)}));
    const chosen = await new Promise((resolve) => worker.once("message", resolve));
    await worker.terminate();
    return chosen;`);
  expect(chosen).toEqual({
    name: "simd",
    reason: expect.stringMatching(/not webgpu: this is a worker/),
    hasDawn: false,
  });
});

test.skipIf(skipChromium)("Vulkan is found however the runtime words its refusal of a library that is no addon", () => {
  const { name } = resultOf(`
    const { dlopen } = process;
    process.dlopen = (...args) => {
      try {
        return dlopen(...args);
      } catch {
        throw new Error("in other words");
      }
    };
    return fda.useBackend("webgpu");`);
  expect(name).toBe("webgpu");
});

test.each([
  [{ vendor: "nvidia", architecture: "ampere", description: "" }, "nvidia ampere", false],
  [{ vendor: "google", architecture: "swiftshader" }, "google swiftshader", true],
  [{ vendor: "mesa", description: "llvmpipe (LLVM 15)" }, "llvmpipe (LLVM 15)", true],
  [{ vendor: "microsoft", architecture: "warp", isFallbackAdapter: true }, "microsoft warp", true],
  [undefined, "a WebGPU adapter", false],
])("the adapter %j is told from a software one", (info, detail, emulated) => {
  expect(describeAdapter(info)).toEqual({ detail, emulated });
});

/** The real package downloads a binary when it is installed. This stand-in registers the CPU kernels under its name. */
function standInForTfjsNode(name) {
  const folder = mkdtempSync(join(tmpdir(), "tensorfda-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, name), { recursive: true });
  const installed = (name) => `require(${JSON.stringify(join(process.cwd(), "node_modules/@tensorflow", name))})`;
  writeFileSync(
    join(folder, name, "index.js"),
    `const tf = ${installed("tfjs-core")};
    for (const kernel of tf.getKernelsForBackend("cpu")) tf.registerKernel({ ...kernel, backendName: "tensorflow" });
    tf.registerBackend("tensorflow", () => new (${installed("tfjs-backend-cpu")}.MathBackendCPU)(), 3);`,
  );
  return { NODE_PATH: folder };
}

const REFUSAL = `await fda.useBackend("tensorflow").catch(({ code, message }) => code + " " + message)`;

const PACKAGES = ["@tensorflow/tfjs-node", "@tensorflow/tfjs-node-gpu"];

test.each(PACKAGES)("%s is loaded only on request, leaves searches to simd, and explains Node 23", (name) => {
  const { auto, refusal, active, kernels } = resultOf(
    `const { default: util } = await import("node:util");
    const { kernelRuns } = await import("./dist/node/internal/kernel.js");
    const auto = await fda.currentBackend();
    delete util.isNullOrUndefined;
    const refusal = ${REFUSAL};
    util.isNullOrUndefined = (value) => value == null;
    const active = await fda.useBackend("tensorflow");
    const x = fda.curves([Float32Array.of(0, 1, 3), Float32Array.of(2, 5, 1)]);
    await fda.derive(x);
    await (await fda.fitKnn(x, ["a", "b"], { k: 1 })).predict(x);
    return { auto, refusal, active, kernels: [...kernelRuns.keys()] };`,
    standInForTfjsNode(name),
  );
  expect(auto.name).not.toBe("tensorflow");
  expect(refusal).toMatch(/^BACKEND_UNAVAILABLE .*which Node 23 removed.*use Node 20 or 22/);
  expect(active.name).toBe("tensorflow");
  expect(kernels).toEqual(expect.arrayContaining(["banded@portable", "nearest@simd"]));
});

test("without its package, tensorflow says what to install", () => {
  expect(resultOf(`return ${REFUSAL};`)).toMatch(/^BACKEND_UNAVAILABLE .*npm install @tensorflow\/tfjs-node/);
});
