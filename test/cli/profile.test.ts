import { expect, test } from "vitest";
import { output, plotsCsv, scratchFolder, tensorfda } from "./run-command.js";

const args = ["knn", scratchFolder()("train.csv", plotsCsv({ seed: 1 }).text), "--label", "soil"];

test("--profile reports on standard error, and leaves the result as it is", async () => {
  const { status, stdout, stderr } = await tensorfda([...args, "--profile"]);
  expect([status, stdout]).toEqual([0, await output(args)]);
  expect(stderr).toMatch(/kernel +backend +calls +ms\n.*\nnearest +simd +\d+ .*\ntotal /s);
});

test("with --json, the profile is the last line of standard error", async () => {
  const { stdout, stderr } = await tensorfda([...args, "--profile", "--json"]);
  expect(JSON.parse(stdout)).not.toHaveProperty("kernels");
  const { kernels } = JSON.parse(stderr.trim().split("\n").at(-1));
  expect(kernels).toContainEqual(expect.objectContaining({ kernel: "nearest", backend: "simd", bytesUploaded: 0 }));
});
