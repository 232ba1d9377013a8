import { expect, inject, test } from "vitest";
import { kernelRuns } from "../../../kernels/runtime/kernel.js";
import { curves, fitBasis, fitFpca, simulate, thin } from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../../support/check.js";
import { mapRows, streamOf, unevenGrid } from "./support.js";
import { expectToFollowUnits } from "./units.js";

const grid = unevenGrid(13);
const rows = randomWalks(1, 5, 13);
const gappy = mapRows(rows, (value, i, j) => (i > 2 && (i + j) % 5 === 0 ? NaN : value));

test("a seed gives these very curves on every backend", async () => {
  const x = await thin(await simulate(1, { grid: 3, covariance: "wiener", seed: 1 }), { dropout: 0.3, seed: 2 });
  expectClose(await x.toArray(), [[0, 0.676075541692698, NaN]], { abs: 1e-14 });
});

test("results follow a far offset and extreme units", () =>
  expectToFollowUnits(grid, gappy, { level: 1e-24, unit: 1e-30, origin: 1e36, tick: 1e30 }));

test("the penalty search runs on this backend", async () => {
  const key = `shrinkRows@${inject("backend") === "portable" ? "simd" : inject("backend")}`;
  const before = kernelRuns.get(key) ?? 0;
  await fitBasis(curves(rows));
  expect(kernelRuns.get(key)).toBe(before + 1);
});

const wide = curves(randomWalks(2, 3, 260));
const CALLS = {
  "fitFpca of whole curves": (options) => fitFpca(curves(rows), options),
  "fitFpca of a stream": (options) => fitFpca(streamOf([curves(rows), curves(rows)]), options),
  "fitFpca of few long curves": (options) => fitFpca(wide, options),
  "fitFpca with gaps": (options) => fitFpca(curves(gappy), options),
  "fitBasis with gaps": (options) => fitBasis(curves(gappy), options),
  transform: async (options) => void (await (await fitFpca(curves(rows))).transform(curves(gappy), options)),
};

test.each(Object.keys(CALLS))("%s reports progress, can be aborted, and leaves nothing behind", async (name) => {
  await expectNoLeak(async () => {
    const reports = [];
    (await CALLS[name]({ onProgress: (done) => reports.push(done) }))?.dispose();
    expect(reports.length).toBeGreaterThan(1);
    expect([reports.at(-1), reports]).toEqual([1, reports.toSorted((a, b) => a - b)]);
    const controller = new AbortController();
    const aborting = { signal: controller.signal, onProgress: () => controller.abort() };
    await expectError(() => CALLS[name](aborting), "ABORTED", /aborted/);
  });
});

test("an error in a later batch or row leaves nothing behind", async () => {
  await expectNoLeak(async () => {
    await expectError(() => fitFpca(streamOf([curves(rows), curves(gappy)])), "MISSING_VALUES", /row 8 has gaps/);
    const pca = await fitFpca(curves(rows));
    await expectError(() => pca.reconstruct([[1], [Infinity]]), "INVALID_INPUT", /row 1, column 0 is Infinity/);
  });
});
