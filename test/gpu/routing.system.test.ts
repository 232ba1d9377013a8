// Where `auto` runs each kernel. The devices differ from any processor by so much that a busy machine changes nothing.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

/** A stand-in replaces the GPU of a whole process. */
function runScenarios() {
  const args = ["--conditions=tensorfda-source", "--import=tsx", "test/gpu/routing-scenarios.ts"];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", timeout: 100_000 }));
}

let outcomes;
const outcome = (name) => (outcomes ??= runScenarios())[name];

test("currentBackend names the GPU, and says that work is routed", () => {
  expect(outcome("chosen")).toEqual({
    name: "webgpu",
    reason: expect.stringMatching(/^auto: work is routed.*stand-in/),
  });
});

test("small jobs never touch the device, however many there are", () => {
  expect(outcome("small")).toEqual({ ranOn: ["simd"], submissions: 0, waits: 0 });
});

test("a fast device gets heavy work and gives the right answer, and light work stays on the processor", () => {
  expect(outcome("fast")).toEqual({ heavy: ["webgpu"], isRight: true, light: ["simd"], tensorsLeft: 0 });
});

test.each(["slow", "slowToAnswer"])("a device that is %s is tried, and gets no work", (name) => {
  expect(outcome(name)).toEqual({ wasTried: true, ranOn: ["simd"] });
});

test("a device that fails its trial gets no work, and the reason says so", () => {
  expect(outcome("broken")).toEqual({ ranOn: ["simd"], reason: expect.stringMatching(/failed its trial.*memory/) });
});

test("a kernel that fails on the device rejects, and runs on the processor when it is tried again", () => {
  expect(outcome("full")).toEqual({ code: "DEVICE_ERROR", retried: ["simd"] });
});

test("a named backend runs all that it can", () => {
  expect(outcome("named")).toEqual(["webgpu"]);
});
