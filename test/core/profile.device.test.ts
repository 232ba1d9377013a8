import { expect, inject, test } from "vitest";
import { banded } from "../../kernels/product/banded/index.js";
import { curves, derive, profile } from "../../src/index.js";
import { expectClose, expectError } from "../support/check.js";

const family = banded.runsOn(inject("backend"));
const onGpu = family.startsWith("web");

async function slopes() {
  using result = await derive(curves(Float32Array.of(0, 2, 4, 6), { grid: [1, 2, 3, 4] }));
  return await result.toArray();
}

test("profile tells which kernel ran where, for how long, and the bytes that moved", async () => {
  const report = await profile(async () => [await slopes(), await slopes()]);
  expectClose(report.result, Array(8).fill(2), { abs: 1e-5 });
  const backend = family === "portable" ? "tensorflow" : family;
  expect(report.kernels.filter(({ kernel }) => kernel === "banded")).toMatchObject([{ backend, calls: 2 }]);
  expect(report.kernels.reduce((sum, { ms }) => sum + ms, 0)).toBeLessThanOrEqual(report.ms);
  expect([report.bytesUploaded >= 32, report.bytesDownloaded >= 32]).toEqual([onGpu, onGpu]);
  expect(String(report)).toMatch(new RegExp(`^kernel +backend +calls +ms.*\nbanded +${backend} +2 .*\ntotal `, "s"));
  expect(String(report).includes("from GPU")).toBe(onGpu);
  expect(Object.keys(JSON.parse(JSON.stringify(report)))).not.toContain("result");
});

test("a profile holds its own span alone, and passes a failure on", async () => {
  const outer = await profile(async () => (await slopes(), profile(slopes)));
  await expect(profile(() => Promise.reject(new RangeError("mine")))).rejects.toThrow(RangeError);
  await slopes();
  const calls = ({ kernels }) => kernels.find(({ kernel }) => kernel === "banded").calls;
  expect([calls(outer), calls(outer.result)]).toEqual([2, 1]);
  await expectError(() => profile(Promise.resolve()), "INVALID_INPUT", /^profile: expected a function/);
});
