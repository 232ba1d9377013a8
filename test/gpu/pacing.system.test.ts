import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

/** A stand-in replaces the GPU of a whole process. */
function runScenarios() {
  const args = ["--conditions=tensorfda-source", "--import=tsx", "test/gpu/pacing-scenarios.ts"];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", timeout: 100_000 }));
}

let outcomes;
const outcome = (name) => (outcomes ??= runScenarios())[name];

test("the many dispatches of a search share a few submissions, error checks and waits", () => {
  const { isRight, dispatches, errorChecks, waits } = outcome("search");
  expect(isRight).toBe(true);
  expect(dispatches).toBeGreaterThan(20);
  expect(errorChecks).toBeLessThan(dispatches);
  expect(waits).toBeLessThanOrEqual(5);
});

test("on a device with little memory the cache gives way, and no call fails", () => {
  const { isRight, bytesCached } = outcome("pressure");
  expect(isRight).toBe(true);
  expect(bytesCached).toBeGreaterThan(0);
  expect(bytesCached).toBeLessThan(15e6);
});
