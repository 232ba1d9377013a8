import { mean, range } from "d3-array";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import {
  accuracy,
  channels,
  crossValidate,
  curves,
  fitCurveRegression,
  fitKernelRegression,
  fitPipeline,
  fitRegression,
  fitRocket,
  learners,
  pointwiseAnova,
  rmse,
  steps,
  table,
  task,
  tune,
} from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../../support/check.js";
import { labelledWaves } from "../../support/labelled.js";

const grid = range(41).map((j) => j / 40);
const beta = grid.map((t) => 3 * Math.sin(5 * t));
const walks = randomWalks(1, 300, 41);
const signal = walks.map(
  (row) => row.reduce((sum, value, j) => sum + value * beta[j] * (j % 40 ? 1 : 0.5), 2 * 40) / 40,
);
const random = seededRandom(2);
const y = signal.map((value) => value + 0.02 * random.normal());
const x = curves(walks, { grid });

describe("fitRegression", () => {
  test.each(["penalized", "pca", "pls"])("%s chooses its complexity, and recovers the model", async (method) => {
    const dose = range(300).map((i) => i % 5);
    const model = await fitRegression(
      x,
      y.map((value, i) => value + 0.5 * dose[i]),
      { method, covariates: { dose } },
    );
    expectClose((await model.coefficient.toArray())[0].slice(4, -4), beta.slice(4, -4), { abs: 0.5 });
    expectClose(
      model.terms.map(({ estimate }) => estimate),
      [2, 0.5],
      { abs: 0.01 },
    );
    expect(String(model)).toMatch(/dose +0\.(5|49)/);
  });

  test("two channels add their parts", async () => {
    const both = channels({ a: x, b: curves(randomWalks(3, 300, 9)) });
    const model = await fitRegression(both, y);
    expect(rmse(signal, await model.predict(both))).toBeLessThan(0.01);
    expectClose(await model.coefficient.channel("b").toArray(), [range(9).map(() => 0)], { abs: 0.02 });
  });

  test("what cannot be fitted gets an error or a note", async () => {
    const few = x.take(range(10));
    await expectError(
      () => fitRegression(few, y.slice(0, 10), { method: "pls", components: 10 }),
      "INVALID_OPTION",
      /at most 9/,
    );
    const notesOf = async (...input) => (await fitRegression(...input)).notes.join();
    expect(await notesOf(x, y, { covariates: { a: range(300), b: range(0, 600, 2) } })).toMatch(
      /"b" is constant, or follows/,
    );
    expect(
      await notesOf(
        x,
        signal.map((value) => value > 2),
        { method: "pca", components: 20 },
      ),
    ).toMatch(/separated/);
    const constant = await fitRegression(
      x,
      y.map(() => 4),
    );
    expect([await constant.predict(few), constant.notes.length]).toEqual([range(10).map(() => 4), 1]);
    await expectError(
      () =>
        fitRegression(
          x,
          y.map(() => "a"),
        ),
      "INVALID_INPUT",
      /nothing to tell apart/,
    );
  });
});

test("fitKernelRegression is the weighted mean", async () => {
  const model = await fitKernelRegression(curves([[0], [1], [3]]), [10, 20, 90], {
    metric: "euclidean",
    kernel: "epanechnikov",
    bandwidth: 2,
  });
  expectClose(await model.predict(curves([[0]])), [(10 + 0.75 * 20) / 1.75], { rel: 1e-6 });
});

test("fitCurveRegression's band holds a known effect, and a collinear design is refused", async () => {
  const arm = range(300).map((i) => (i % 2 ? "b" : "a"));
  const response = curves(
    walks.map((row, i) => row.map((value, j) => value + (i % 2) * beta[j])),
    { grid },
  );
  const { band, names } = await fitCurveRegression(response, { formula: "arm", data: { arm }, seed: 1 });
  const [lower, upper] = [(await band.lower.toArray())[1], (await band.upper.toArray())[1]];
  expect(names).toEqual(["(intercept)", "arm_b"]);
  expect(beta.every((value, j) => lower[j] < value && value < upper[j] && upper[j] - lower[j] < 0.8)).toBe(true);
  await expectError(
    () => fitCurveRegression(response, { formula: "arm + twin", data: { arm, twin: arm } }),
    "INVALID_DESIGN",
    /twin/,
  );
});

test("pointwiseAnova finds where groups differ", async () => {
  const rows = walks.map((row, i) => row.map((value, j) => value + (i % 2 && j >= 10 && j <= 20 ? 1 : 0)));
  const result = await pointwiseAnova(curves(rows, { grid }), { groups: range(300).map((i) => i % 2), seed: 1 });
  expect([result.intervals, result.p[15]]).toEqual([[[0.25, 0.5]], 1 / 1001]);
});

test("fitRocket learns classes and numbers, also from channels", () =>
  expectNoLeak(async () => {
    const [train, held] = [labelledWaves(1, 60, 30), labelledWaves(2, 60, 30)];
    using a = curves(train.rows);
    using b = curves(held.rows);
    using classifier = await fitRocket(a, train.labels);
    expect(accuracy(held.labels, await classifier.predict(b))).toBeGreaterThan(0.95);
    using noise = curves(randomWalks(1, 60, 30));
    using first = channels({ wave: a, noise });
    using second = channels({ noise, wave: b });
    using regression = await fitRocket(first, train.heights, { type: "regression" });
    expect(rmse(held.heights, await regression.predict(second))).toBeLessThan(
      0.7 *
        rmse(
          held.heights,
          held.heights.map(() => mean(held.heights)),
        ),
    );
  }));

describe("tune", () => {
  const problem = task(table({ x, y }), { target: "y" });

  test("scores each candidate as crossValidate does, fits shared steps once, and refits the best", async () => {
    let fits = 0;
    const counted = steps.custom({ id: "counted", fit: () => void fits++, transform: (data) => data.withColumns({}) });
    const plan = (components, k) => ({
      steps: [counted, steps.fpca({ pve: 1, components })],
      learner: learners.knn({ k }),
    });
    const folds = { folds: 3, repeats: 2, seed: 1 };
    const tuned = await tune(problem, { ...plan(), ...folds, grid: { components: [1, 3], "knn.k": [1, 5] } });
    expect(fits).toBe(7);
    for (const { parameters, score } of tuned.ranking)
      expect(score).toBeCloseTo(
        (await crossValidate(problem, { ...plan(parameters.components, parameters["knn.k"]), ...folds })).score,
        6,
      );
    expect(tuned.best.parameters).toEqual({ components: 3, "knn.k": 5 });
    expect(await tuned.predict(table({ x }))).toEqual(
      await (await fitPipeline(problem, plan(3, 5))).predict(table({ x })),
    );
  });

  test("a random search repeats with its seed, and an outer loop scores the search", async () => {
    const search = (seed, more) =>
      tune(problem, { learner: learners.knn(), grid: { k: range(1, 40) }, candidates: 4, folds: 3, seed, ...more });
    const [first, again] = [await search(1), await search(1, { outerFolds: 2 })];
    expect([again.ranking, first.ranking.length, again.nested.rows]).toEqual([first.ranking, 4, range(300)]);
    expect((await search(2)).ranking).not.toEqual(first.ranking);
    await expectError(() => search(1, { grid: { kk: [1] } }), "INVALID_OPTION", /"kk" is no parameter/);
  });
});

test.each(["haar", "d4", "la8"])(
  "%s wavelets keep a curve's energy, and give a constant no details",
  async (filter) => {
    const data = table({ x: curves([randomWalks(1, 1, 32)[0], range(32).map(() => 2)]) });
    const made = await (await fitPipeline(data, { steps: [steps.wavelets({ filter })] })).transform(data);
    const energy = (values) => values.reduce((sum, value) => sum + value * value, 0);
    expect(energy(made.names.map((name) => made.numbers(name)[0]))).toBeCloseTo(energy(randomWalks(1, 1, 32)[0]), 9);
    expect(
      energy(made.names.filter((name) => name.startsWith("x_d")).map((name) => made.numbers(name)[1])),
    ).toBeLessThan(1e-20);
  },
);
