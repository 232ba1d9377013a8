import { expect, inject, test } from "vitest";
import { multiplyTiles } from "../../kernels/generated/matmul.js";
import { loadCode } from "../../kernels/runtime/wasm/module.js";
import { currentBackend } from "../../src/index.js";

const vectors = inject("vectors");
const REASONS = { wasm: "WebAssembly", avx512: "native AVX-512", avx2: "native AVX2", neon: "native NEON" };

test.runIf(vectors)(`this project runs on ${vectors}, and says so`, async () => {
  for (const instance of [multiplyTiles, multiplyTiles.float64]) {
    const { origin } = await loadCode(instance);
    expect(origin.module ? "wasm" : origin.set).toBe(vectors);
  }
  expect((await currentBackend()).reason).toMatch(`requested: ${REASONS[vectors]} `);
});
