import { readFileSync } from "node:fs";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { curves, fitBasis, fitFpca, fromPoints } from "../../../src/index.js";
import { expectClose } from "../../support/check.js";
import { hasSharedData, sharedPath } from "../../support/shared-data.js";
import { dot } from "./support.js";

const read = (name) =>
  Papa.parse(readFileSync(sharedPath(`data/${name}`), "utf8"), {
    header: true,
    dynamicTyping: true,
    skipEmptyLines: true,
  }).data;

const tract = (name) =>
  read("dti.csv").map((scan) => Object.keys(scan).flatMap((key) => (key.startsWith(name) ? [scan[key]] : [])));

function cd4Counts() {
  const subjects = [];
  for (const { subject, month, cd4 } of read("cd4.csv")) {
    (subjects[subject - 1] ??= { grid: [], values: [] }).grid.push(month);
    subjects[subject - 1].values.push(cd4);
  }
  return fromPoints(subjects);
}

/** Each score's variance over its eigenvalue. */
const scoreSpread = ({ eigenvalues, scores }) =>
  eigenvalues.map((value, a) => {
    const column = scores.map((row) => row[a]);
    return dot(column, column) / (scores.length - 1) / value;
  });

test.skipIf(!hasSharedData)("splines preserve the stated variability of five DTI profiles", async () => {
  const { fit } = await fitBasis(curves(tract("cca").slice(0, 5)), { k: 25 });
  expectClose(fit.variability, [0.98, 0.956, 0.964, 0.987, 0.969], { abs: 0.0005 });
});

test.skipIf(!hasSharedData)(
  "DTI profiles that lack their start get scores as varied as the eigenvalues say",
  async () => {
    const pca = await fitFpca(curves(tract("rcst")));
    expect(pca.completion).toMatchObject({ converged: true, sparse: false });
    expectClose(scoreSpread(pca).slice(0, 10), Array(10).fill(1), { abs: 0.1 });
  },
);

test.skipIf(!hasSharedData)("CD4 counts, about five a subject, give a falling mean and plausible curves", async () => {
  const pca = await fitFpca(cd4Counts());
  const [[mean], [first]] = [await pca.mean.toArray(), await pca.eigenfunctions.toArray()];
  expectClose([mean[0], mean.at(-1)], [1000, 500], { abs: 100 });
  expect(Math.min(...first)).toBeGreaterThan(0);
  expectClose(scoreSpread(pca), Array(pca.components).fill(0.8), { abs: 0.3 });
  const fitted = await (await pca.reconstruct(pca.scores)).toFloat64Array();
  expect(fitted.every((count) => count > -100 && count < 3500)).toBe(true);
});

test.skipIf(!hasSharedData)("splines of the sparse CD4 counts stay near the counts", async () => {
  const x = cd4Counts();
  const fit = await fitBasis(x);
  const values = (await fit.toFloat64Array()).sort();
  expect(values[0]).toBeGreaterThan(-350);
  expect(values.at(-1)).toBeLessThan(3550);
  const single = fit.fit.edf.filter((_, i) => x.mask.counts[i] === 1);
  expect(new Set(single)).toEqual(new Set([1]));
  expect(fit.notes.join()).toMatch(/too sparse/);
});
