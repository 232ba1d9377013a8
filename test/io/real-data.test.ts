import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fitFpca } from "../../src/index.js";
import { readTable } from "../../src/io/read.js";
import { nest, unnest } from "../../src/table/index.js";
import { expectClose } from "../support/check.js";
import { hasSharedData, sharedPath } from "../support/shared-data.js";

/** Each file's rows, and the points of each of its curve columns. */
const SHAPES = {
  "canadian-weather.csv": [35, 365, 365],
  "cd4.csv": [1888],
  "dti.csv": [382, 93, 55],
  "fuel.csv": [129, 134, 231],
  "phoneme-learn.csv": [250, 150],
  "phoneme-test.csv": [250, 150],
  "sleepstudy.csv": [180],
  "tecator.csv": [215, 100],
  "r/CanadianWeather.rda": [35, 365, 365, 365, 12, 12],
  "r/chf_df.rda": [329, 1440],
  "r/dti.rda": [382, 93, 55],
  "r/dti_df.rda": [382, 93, 55],
  "r/fuel.rda": [129, 134, 231],
  "r/phoneme.rda": [250, 150, 150],
};

const loaded = new Map();
const load = (name) => loaded.get(name) ?? loaded.set(name, readTable(sharedPath(`data/${name}`))).get(name);

describe.skipIf(!hasSharedData)("public data sets", () => {
  test("every file loads", async () => {
    const names = readdirSync(sharedPath("data"), { recursive: true }).filter((name) => name.includes("."));
    expect(names).toEqual(expect.arrayContaining(Object.keys(SHAPES)));
    for (const name of names) {
      const data = await load(name);
      const shape = [data.length, ...data.report.curves.map(({ points }) => points)];
      if (name in SHAPES) expect(shape, name).toEqual(SHAPES[name]);
    }
  });

  test.each([
    ["r/phoneme.rda", "test", "phoneme-test.csv", "x"],
    ["r/fuel.rda", "NIR", "fuel.csv", "NIR"],
    ["r/dti.rda", "rcst", "dti.csv", "rcst"],
    ["r/dti_df.rda", "cca", "dti.csv", "cca"],
    ["r/CanadianWeather.rda", "dailyAv.Temperature.C", "canadian-weather.csv", "temp"],
  ])("%s agrees with its CSV, which has eight digits", async (rda, column, csv, csvColumn) => {
    const [x, y] = [(await load(rda)).curves(column), (await load(csv)).curves(csvColumn)];
    expectClose(await x.toFloat64Array(), await y.toFloat64Array(), { rel: 1e-7 });
  });

  test("sleepstudy nests into 18 curves and unnests to the same 180 rows", async () => {
    const long = await load("sleepstudy.csv");
    const nested = await nest(long, { id: "Subject", arg: "Days" });
    expect(nested.curves("Reaction").length).toBe(18);
    const again = await unnest(nested);
    expect([again.names, again.toRows()]).toEqual([long.names, long.toRows()]);
  });

  test("cd4 goes through FPCA", async () => {
    const x = (await readTable(sharedPath("data/cd4.csv"), { id: "subject", arg: "month" })).curves();
    const pca = await fitFpca(x, { components: 2 });
    expect([x.length, x.hasGaps, pca.scores.length]).toEqual([366, true, 366]);
    expect([...pca.eigenvalues, ...pca.scores.flat()].every(Number.isFinite)).toBe(true);
    expect(pca.eigenvalues[0]).toBeGreaterThan(0);
  });
});
