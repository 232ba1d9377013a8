import { afterEach, expect } from "vitest";
import { currentBackend } from "../../src/index.js";

// Lavapipe names itself after llvmpipe, its compiler.
afterEach(async () => {
  expect(await currentBackend()).toEqual({ name: "webgpu", reason: expect.stringMatching(/^requested: llvmpipe/) });
});
