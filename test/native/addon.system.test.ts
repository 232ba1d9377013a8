import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { addonStatus, openAddon } from "../../kernels/runtime/native/addon.node.js";
import { findCompiler, kernelUnits, unitOf } from "../../scripts/native/compiler.js";
import { buildHarness } from "../../scripts/native/harness.js";

const compiler = findCompiler();
const folder = mkdtempSync(join(tmpdir(), "tensorfda-native-"));
afterAll(() => rmSync(folder, { recursive: true }));

// CI installs a compiler, so there these may not be skipped.
describe.runIf(typeof compiler !== "string" || process.env.CI)("with a C compiler", () => {
  const sets = () => addonStatus().addon.sets;
  const runHarness = async (cases) => spawnSync(await buildHarness(compiler, cases), { encoding: "utf8" });

  test.runIf(process.platform === "linux")("the addon offers each instruction set that the processor has", () => {
    const flags = new Set(readFileSync("/proc/cpuinfo", "utf8").split(/\s+/));
    const needs = { avx512: ["avx512f", "avx512dq", "avx512bw", "avx512vl"], avx2: ["avx2", "fma"], neon: ["asimd"] };
    const present = Object.keys(needs).filter((set) => needs[set].every((flag) => flags.has(flag)));
    expect(Object.keys(sets())).toEqual(present);
  });

  test("under AddressSanitizer, every function stays within buffers of exact size", { timeout: 600_000 }, async () => {
    const { status, stdout, stderr } = await runHarness(unitOf("test/native/cases.c"));
    expect([status, stderr]).toEqual([0, ""]);
    const { names } = kernelUnits(compiler);
    expect(stdout.trim().split("\n")).toEqual(
      Object.keys(sets()).flatMap((set) => names.map((name) => `${set} ${name}`)),
    );
  });

  test("the harness fails a function that has no case", { timeout: 600_000 }, async () => {
    const { status, stderr } = await runHarness({
      text: `#include "test/native/harness.h"\nconst Case CASES[] = {{0}};`,
    });
    expect(status).toBe(1);
    expect(stderr).toMatch(/no case runs it/);
  });

  test("a call that would leave the memory is refused", () => {
    const { gramTiles } = Object.values(sets())[0];
    const memory = new Uint8Array(2 ** 20);
    const [scratch, partial, x] = [64, 2 ** 19, 2 ** 20 - 24];
    new Float32Array(memory.buffer, x).set([1, 2, 3, 4, 5, 6]);
    gramTiles(memory, 0, 1, scratch, x, partial, 3, 2, 0, 1);
    expect([...new Float64Array(memory.buffer, partial, 6)]).toEqual([35, 0, 44, 56, 9, 12]);
    expect(() => gramTiles(memory, 0, 1, scratch, x + 4, partial, 3, 2, 0, 1)).toThrow("x reaches outside the memory");
    expect(() => gramTiles(memory, 0, 2, scratch, x, partial, 3, 2, 0, 1)).toThrow("is not within the items");
    expect(() => gramTiles(memory, 0, 1, scratch, x, partial, -3, 2, 0, 1)).toThrow("n >= 0 does not hold");
    expect(() => gramTiles(memory, 0, 1, scratch, 0, partial, 3, 2, 0, 1)).toThrow("x is null");
  });
});

test("without a compiler the build succeeds, and leaves the reason", () => {
  const env = { ...process.env, CC: join(folder, "absent") };
  expect(spawnSync(process.execPath, ["--import", "tsx", "scripts/build-native.ts", folder], { env }).status).toBe(0);
  expect(openAddon(folder, undefined).reason).toMatch(/found no C compiler|no native code/);
});

test("an addon that will not load is a reason, and no error", () => {
  writeFileSync(join(folder, `${process.platform}-${process.arch}.node`), "not a library");
  expect(openAddon(folder, undefined)).toEqual({ reason: expect.stringMatching(/^the addon did not load: /) });
});

test("the command says why native vectors are off", () => {
  const env = { ...process.env, TENSORFDA_NATIVE: "0" };
  const { bin } = JSON.parse(readFileSync("package.json", "utf8"));
  const { stdout } = spawnSync(process.execPath, [bin.tensorfda, "backends"], { env, encoding: "utf8" });
  expect(stdout).toMatch(/not native: TENSORFDA_NATIVE is 0/);
});
