import { expect, inject, test } from "vitest";
import { kernelRuns } from "../../../kernels/runtime/kernel.js";
import { matmul } from "../../../kernels/product/matmul/index.js";
import { anova, curves, derive, oneWayAnova } from "../../../src/index.js";
import { expectClose, expectNoLeak } from "../../support/check.js";
import { plots } from "./anova-data.js";

const { rows, data } = plots({ effect: 0.5 });
const options = { formula: "soil * water", data, projections: 4, seed: 1 };

test("all projections are one product on the active backend, and nothing is left behind", async () => {
  const key = `matmul@${matmul.runsOn(inject("backend"))}`;
  const before = kernelRuns.get(key) ?? 0;
  await expectNoLeak(() => anova(curves(rows), { ...options, bootstrap: 9 }));
  expect(kernelRuns.get(key)).toBe(before + 1);
});

test("curves that were computed on the device give the p-values of their values", async () => {
  const slopes = await derive(curves(rows));
  const fromHost = await anova(curves(await slopes.toArray()), options);
  expectClose((await anova(slopes, options)).p, fromHost.p, { rel: 1e-4 });
  slopes.dispose();
});

test.each([true, false])("without variance, p is 0 or 1 (heteroscedastic: %s)", async (heteroscedastic) => {
  const shapes = { sand: rows[0], clay: rows[1], loam: rows[2] };
  const x = curves(data.soil.map((soil, i) => shapes[soil].map((v) => v + (data.water[i] === "wet" ? 0.1 : 0))));
  const result = await anova(x, { ...options, heteroscedastic, bootstrap: 9 });
  expect(result.p).toEqual(Array(4).fill([0, 0, 1]));
  expect(result.bootstrap).toEqual([[0.1, 0.1, 1]]);
});

test("oneWayAnova tells a shift from none", async () => {
  const test = (effect) => oneWayAnova(curves(plots({ effect }).rows), { groups: data.soil, bootstrap: 99, seed: 1 });
  await expectNoLeak(async () => {
    expect(await test(2)).toMatchObject({ p: 0.01, rejects: true });
    expect(await test(0)).toMatchObject({ rejects: false });
  });
});
