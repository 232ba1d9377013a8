import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { anova, configure, curves, interpolate, oneWayAnova, simulate, table } from "../../../src/index.js";
import { criticalStatistic, loadFTail } from "../../../src/methods/inference/f-distribution.js";
import { expectClose, expectError } from "../../support/check.js";
import { plots } from "./anova-data.js";

const { rows, data } = plots({ effect: 0.4 });
const x = curves(rows);
const options = { formula: "soil * water", data, projections: [2, 10], seed: 1 };
const mapRows = (change) => curves(rows.map((row, i) => row.map((value, j) => change(value, i, j))));

describe("against R's lm", () => {
  // In R: i <- 0:29; y <- sin(i^2); a <- factor(i %% 3); b <- factor(i %% 7 < 3); z <- cos(i)
  const i = [...Array(30).keys()];
  const y = curves(i.map((k) => [Math.sin(k * k)]));
  const columns = { a: i.map((k) => k % 3), b: i.map((k) => k % 7 < 3), z: i.map(Math.cos) };
  const fit = (formula, more) =>
    anova(y, { formula, data: columns, factors: ["a"], heteroscedastic: false, multivariate: true, ...more });

  test.each([
    ["b * a * z", [0.59627436, 0.45090325, 0.81522197, 0.66888319, 0.12746188, 0.50371851, 0.15741506]],
    ["a + a:b", [0.46402815, 0.80788518]],
    ["a:b", [0.76471625]],
    ["a:z + a:b", [0.58829091, 0.57858144]],
    ["z + a:z", [0.97159402, 0.37461499]],
  ])("%s", async (formula, p) => expectClose((await fit(formula)).p, p, { rel: 1e-5 }));

  test("treatment contrasts are the t tests of its coefficients", async () => {
    const result = await fit("b + a + z", { contrasts: { a: "treatment" } });
    expect(result.terms.slice(3)).toEqual(["a: 1 - 0", "a: 2 - 0"]);
    expectClose(result.p[0].slice(3), [0.97138258, 0.29843852], { rel: 1e-5 });
  });

  test("a contrast that does not sum to 0 tests a mean against 0, and says so", async () => {
    const result = await fit("a", { contrasts: { a: [0, 1, 0] } });
    expectClose(result.p[0][1], 0.2076893, { rel: 1e-5 });
    expect(result.notes[0]).toMatch(/does not sum to 0/);
  });

  test("a covariate may be a timestamp", async () => {
    const z = columns.z.map((value) => 1.7e12 + 1000 * value);
    expectClose((await fit("a * z", { data: { ...columns, z } })).p, (await fit("a * z")).p, { rel: 1e-5 });
  });

  test("an empty cell costs a degree of freedom, with a note", async () => {
    const result = await fit("a * b", { data: { ...columns, b: columns.b.map((b, k) => b && k % 3 > 0) } });
    expect(result.df1[0]).toEqual([2, 1, 1]);
    expect(result.notes[0]).toMatch(/"a:b" has 1 of its 2 degrees of freedom/);
  });
});

test("tails are R's pf, far below what 1 - cdf could show", async () => {
  const tail = await loadFTail();
  const tails = [tail(3000, 1.7, 244.3), tail(1200, 1, 1e5), tail(1e-9, 3, 1e7)];
  expectClose(tails, [9.2566822082753e-165, 2.1824900176233e-261, 1], { rel: 1e-9 });
});

describe.each([true, false])("heteroscedastic: %s", (heteroscedastic) => {
  const run = (sample, more) => anova(sample, { ...options, heteroscedastic, ...more });

  test("offsets and units of values and grid change nothing", async () => {
    const { p } = await run(x);
    const epoch = curves(rows, { grid: x.grid.map((t) => 1.7e12 + t) });
    for (const sample of [mapRows((v) => v + 1e6), mapRows((v) => v * 1e-30), mapRows((v) => v * 1e30), epoch]) {
      expectClose((await run(sample)).p, p, { rel: 1e-4 });
    }
  });

  test("a huge effect of one factor leaves the test of the next intact", async () => {
    const apart = mapRows((v, i, j) => v + (data.soil[i] === "clay" ? 1e8 * Math.sin(j) : 0));
    const later = ({ p }) => p.map((row) => row.slice(1));
    expectClose(later(await run(apart)), later(await run(x)), { rel: 1e-4 });
  });

  test("the bootstrap equals whole analyses of resampled residual curves", async () => {
    const result = await run(x, { bootstrap: 19 });
    const keys = data.soil.map((soil, i) => `${soil} ${data.water[i]}`);
    const cells = (heteroscedastic ? [...new Set(keys)].sort() : [...new Set(keys)]).map((key) =>
      [...keys.keys()].filter((i) => keys[i] === key),
    );
    const cellOf = (i) => cells.find((cell) => cell.includes(i));
    const residuals = rows.map((row, i) =>
      row.map((v, j) => v - cellOf(i).reduce((sum, k) => sum + rows[k][j], 0) / cellOf(i).length),
    );
    const seeds = seededRandom(1);
    const random = seededRandom([seeds.below(2 ** 48), seeds.below(2 ** 48)][1]);
    const reached = result.minimum.map((row) => row.map(() => 1 / 20));
    for (let b = 0; b < 19; b++) {
      const drawn = [];
      for (const i of cells.flat()) {
        const pool = heteroscedastic ? cellOf(i) : cells.flat();
        drawn[i] = residuals[pool[random.below(pool.length)]];
      }
      const { minimum } = await run(curves(drawn));
      minimum.forEach((row, c) => row.forEach((p, t) => (reached[c][t] += p <= result.minimum[c][t] ? 1 / 20 : 0)));
    }
    expectClose(result.bootstrap, reached, { abs: 1e-12 });
  });

  test("streams and a small memory budget give the same answer", async () => {
    const whole = await run(x, { bootstrap: 99 });
    async function* batches(withData) {
      for (let from = 0; from < rows.length; from += 7) {
        const batch = curves(rows.slice(from, from + 7));
        const part = { soil: data.soil.slice(from, from + 7), water: data.water.slice(from, from + 7) };
        yield withData ? { x: batch, data: part } : batch;
      }
    }
    configure({ memoryBudget: 2 ** 16 });
    try {
      for (const result of [
        await run(batches(false), { bootstrap: 99 }),
        await run(batches(true), { bootstrap: 99, data: undefined }),
      ]) {
        expectClose(result.p, whole.p, { rel: 1e-4 });
        expect(result.bootstrap).toEqual(whole.bootstrap);
      }
    } finally {
      configure({ memoryBudget: 256 * 2 ** 20 });
    }
  });
});

test("the bootstrap skips no statistic that could reach the minimum", async () => {
  const tail = await loadFTail();
  const share = fc.double({ min: 0, max: 1, noNaN: true });
  const limits = fc.record({
    minDf1: fc.constant(1),
    maxDf1: fc.integer({ min: 1, max: 60 }),
    maxDf2: fc.integer({ min: 2, max: 500 }),
  });
  const holds = (limit, digits, a, b) => {
    const p = 10 ** -(digits / 50);
    const critical = criticalStatistic(tail, limit, p);
    return critical === 0 || tail(critical, 1 + a * (limit.maxDf1 - 1), 1 + b * (limit.maxDf2 - 1)) > p;
  };
  fc.assert(fc.property(limits, fc.integer({ min: 0, max: 200 }), share, share, holds), { seed: 1, numRuns: 1000 });
});

test("data may be columns, rows or a table, under any name", async () => {
  const { p } = await anova(x, options);
  const objects = data.soil.map((soil, i) => ({ soil, water: data.water[i] }));
  expect((await anova(x, { ...options, data: objects })).p).toEqual(p);
  expect((await anova(x, { ...options, data: table({ ...data, x }) })).p).toEqual(p);
  const odd = Object.fromEntries([
    ["__proto__", data.soil],
    ["is wet", data.water.map((level) => level === "wet")],
  ]);
  const result = await anova(x, { ...options, formula: "__proto__ * `is wet`", data: odd });
  expect(result.p).toEqual(p);
  expect(Object.entries(result.levels)).toEqual([
    ["__proto__", ["clay", "loam", "sand"]],
    ["is wet", [false, true]],
  ]);
});

test("directions are drawn with unit norm, reported, and can be reused", async () => {
  for (const directions of ["whiteNoise", "wiener"]) {
    const first = await anova(x, { formula: "soil", data, directions, bootstrap: 19 });
    const values = await first.directions.toArray();
    const norms = values.map((row) => row.reduce((sum, v, j) => sum + v * v * (j % 11 ? 1 : 0.5), 0));
    expectClose(norms, Array(12).fill(1), { abs: 1e-12 });
    for (const again of [directions, first.directions, values]) {
      const second = await anova(x, { formula: "soil", data, directions: again, bootstrap: 19, seed: first.seed });
      expect(second.toJSON()).toEqual(first.toJSON());
    }
  }
  const drawn = await anova(x, {
    ...options,
    directions: (count, given) => simulate(count, { ...given, covariance: Math.min }),
  });
  expect(drawn.directions.length).toBe(10);
});

test("weights scale the coordinates of the directions", async () => {
  const weights = rows[0].map((_, j) => j % 3);
  const weighted = await anova(x, { ...options, multivariate: true, weights });
  const scaled = await anova(
    mapRows((v, _, j) => v * weights[j]),
    { ...options, multivariate: true },
  );
  expectClose(weighted.p, scaled.p, { rel: 1e-4 });
});

test.each(["fillExtend", "spline"])("gaps are filled by %s, with a note", async (missing) => {
  const gappy = mapRows((v, i, j) => (i < 5 && j % 5 === 0 ? null : v));
  const result = await anova(gappy, { ...options, missing });
  expectClose(result.p, (await anova(await interpolate(gappy, { method: missing }), options)).p, { rel: 1e-3 });
  expect(String(result)).toContain(`Gaps in 5 curves were filled by ${missing}.`);
});

test("the result prints, and converts to rows and JSON", async () => {
  const result = await anova(curves(plots({ effect: 3000 }).rows), {
    ...options,
    heteroscedastic: false,
    bootstrap: 19,
  });
  const [, row] = result.toRows();
  expect(row).toMatchObject({
    term: "soil",
    projections: 10,
    bootstrap: 0.05,
    bootstrapRejects: true,
    fdrRejects: true,
  });
  expect(row.minimum).toBe(result.p[row.direction][0]);
  expect(result.toString({ digits: 2 })).toMatch(/^soil +10 +\d(\.\d)?e-1\d\d .*\* +0\.05 +\*$/m);
  expect(JSON.parse(JSON.stringify(result))).toMatchObject({ rows: result.toRows(), p: result.p, seed: 1 });
});

test("progress rises to 1, and a signal stops the bootstrap", async () => {
  const seen = [];
  await anova(x, { ...options, bootstrap: 50, onProgress: (done) => seen.push(done) });
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(seen.at(-1)).toBe(1);
  const controller = new AbortController();
  const onProgress = (done) => done > 0.126 && controller.abort();
  await expectError(
    () => anova(x, { ...options, bootstrap: 1e6, signal: controller.signal, onProgress }),
    "ABORTED",
    /anova/,
  );
});

test("oneWayAnova has the normal law of a difference of means, in any units", async () => {
  // Flat curves: the statistic is the squared difference, whose variance is 5/12 + 4/3, so p is 2 pnorm(-1.5 / sqrt(1.75)).
  for (const [offset, unit] of [
    [0, 1],
    [1e6, 1],
    [0, 1e-30],
  ]) {
    const flat = curves([1, 2, 3, 4, 2, 4, 6].map((v) => [offset + unit * v, offset + unit * v]));
    const result = await oneWayAnova(flat, { groups: [2, 2, 2, 2, 10, 10, 10], bootstrap: 20_000, seed: 1 });
    expectClose(result.statistic, 2.25 * unit ** 2, { rel: 1e-9 });
    expectClose(result.p, 0.2568, { abs: 0.01 });
    expect(result.toJSON()).toMatchObject({ groups: [2, 10], sizes: [4, 3] });
    expect(String(result)).toMatch(/not significant at 0.05/);
  }
});
