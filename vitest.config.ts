import { fileURLToPath } from "node:url";
import { playwright } from "@vitest/browser-playwright";
import { defaultClientConditions } from "vite";
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config";
import { addonStatus } from "./kernels/runtime/native/addon.node.js";
import { launchOptions, skipChromium } from "./test/support/chromium.js";

/** Files named `*.device.test.ts` run on each backend, `*.gpu.test.ts` on the two GPU ones, and others on `simd`. */
const DEVICE_TESTS = "test/**/*.device.test.ts";
const GPU_TESTS = "test/**/*.gpu.test.ts";
/** These start a browser, a server or the built package, and so are left out of `test:quick`. */
const SYSTEM_TESTS = "test/**/*.system.test.ts";

function project(name: string, backend: string, test: TestProjectInlineConfiguration["test"] = {}) {
  const setupFiles = ["test/support/setup.ts"];
  return { extends: true as const, test: { name, include: [DEVICE_TESTS], provide: { backend }, setupFiles, ...test } };
}

/** `simd` has the vectors that a user gets here. Each other instruction set, and WebAssembly, has a project too. */
function simdProjects() {
  const { addon, set: usual = "wasm" } = addonStatus();
  return [...Object.keys(addon?.sets ?? {}), "wasm"].map((vectors) =>
    project(vectors === usual ? "simd" : vectors, "simd", {
      provide: { backend: "simd", vectors },
      env: { TENSORFDA_NATIVE: vectors === "wasm" ? "0" : vectors },
    }),
  );
}

/** Chromium runs WebGL, and its software Vulkan driver runs WebGPU in Node. */
function gpuProjects() {
  if (skipChromium) return ["webgpu", "webgl"].map((name) => project(name, "cpu", { include: ["test/gpu/absent.ts"] }));
  const provider = playwright({ launchOptions: launchOptions() });
  const instances = [{ browser: "chromium" as const, name: "webgl" }];
  const include = [DEVICE_TESTS, GPU_TESTS];
  return [
    project("webgpu", "webgpu", { include }),
    project("browser", "webgl", {
      include,
      fileParallelism: false,
      sequence: { groupOrder: 1 },
      browser: { enabled: true, headless: true, screenshotFailures: false, provider, instances },
    }),
  ];
}

/** Under Deno, whose own WebGPU runs on Mesa's driver: see scripts/test-lavapipe.sh. */
function lavapipeProject() {
  const include = [
    "test/reference/*.device.test.ts",
    "test/kernels/{along,linear,long-sums,staging}.device.test.ts",
    "test/**/*{precision,units}*.device.test.ts",
  ];
  return project("lavapipe", "webgpu", { include, setupFiles: ["test/support/setup.ts", "test/support/lavapipe.ts"] });
}

export default defineConfig({
  resolve: { conditions: ["tensorfda-source", ...defaultClientConditions] },
  ssr: { resolve: { conditions: ["tensorfda-source", "node"] } },
  server: { fs: { allow: [".", fileURLToPath(new URL("../shared/reference", import.meta.url))] } },
  // A dependency that Vite first meets during the run reloads the page.
  optimizeDeps: { entries: ["src/index.ts", DEVICE_TESTS, GPU_TESTS] },
  test: {
    isolate: false,
    // The default leaves one core idle, which on two cores is half of them.
    maxWorkers: "100%",
    testTimeout: 120_000,
    projects: [
      project("host", "simd", { include: ["test/**/*.test.ts"], exclude: [DEVICE_TESTS, GPU_TESTS, SYSTEM_TESTS] }),
      project("system", "simd", { include: [SYSTEM_TESTS] }),
      ...simdProjects(),
      ...["cpu", "portable"].map((backend) => project(backend, backend)),
      ...gpuProjects(),
      ...("Deno" in globalThis ? [lavapipeProject()] : []),
    ],
  },
});
