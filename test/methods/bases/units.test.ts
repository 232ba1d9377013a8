import fc from "fast-check";
import { test } from "vitest";
import { covariance, curves, fitBasis, fitFpca, mapValues, smooth } from "../../../src/index.js";
import { expectClose, randomWalks } from "../../support/check.js";
import { mapRows, unevenGrid } from "./support.js";
import { expectToFollowUnits } from "./units.js";

test("results follow offsets of a million units, and units from 1e-30 to 1e30, in values and in grids", async () => {
  const power = fc.oneof(fc.constantFrom(-30, 30), fc.integer({ min: -30, max: 30 })).map((exponent) => 10 ** exponent);
  const offset = fc.constantFrom(0, 1e6, -1e6);
  const property = fc.asyncProperty(power, power, offset, offset, fc.boolean(), (unit, tick, level, origin, gaps) => {
    const rows = mapRows(randomWalks(1, 9, 13), (value, i, j) => (gaps && i > 2 && (i + j) % 5 === 0 ? NaN : value));
    return expectToFollowUnits(unevenGrid(13), rows, { unit, tick, level: level * unit, origin: origin * tick });
  });
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

test("a curve of zeros does not set the scale of a sample in tiny units", async () => {
  const tiny = curves(
    [
      [0, 0, 0],
      [1, 2, 3],
      [2, 4, 6],
    ].map((row) => row.map((value) => value * 1e-30)),
  );
  using onDevice = await smooth(tiny, { method: "rollmean", window: 1 });
  using mapped = await mapValues(onDevice, { fn: "expm1" });
  for (const x of [await fitBasis(tiny), mapped]) {
    expectClose((await covariance(x))[2], [3e-60, 6e-60, 9e-60], { rel: 1e-5 });
    expectClose((await fitFpca(x)).eigenvalues, [9e-60], { rel: 1e-5 });
  }
});
