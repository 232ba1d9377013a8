import { describe, expect, test } from "vitest";
import { curves, fitPipeline, learners, steps, table, task } from "../../src/index.js";
import { expectClose, randomValues, randomWalks } from "../support/check.js";

const fit = (columns, y, plan) => fitPipeline(task(table({ ...columns, y }), { target: "y" }), plan);

describe("variation that is only rounding", () => {
  // prettier-ignore
  const rows = [[0.1, 0.2, -0.3], [0.7, -0.3, -0.4], [1.1, -0.5, -0.6], [0.3, 0.6, -0.9], [0.9, -0.2, -0.7], [0.4, -0.1, -0.3]];
  const targets = [2.1, 6.9, 11.1, 5.9, 9, 4];

  test.each([
    [Float64Array, 0],
    [Float64Array, 1e-3],
    [Float32Array, 0],
    [Float32Array, 5],
  ])("in the means of centred curves is no feature (%o, level %d)", async (Values, level) => {
    const sample = (source) =>
      curves(
        Values.from(source.flat(), (value) => value + level),
        { grid: [1, 2, 3] },
      );
    const predict = async (features) => {
      const pipeline = await fit({ x: sample(rows) }, targets, {
        steps: [steps.extract({ features })],
        learner: learners.ridge(),
      });
      return pipeline.predict(table({ x: sample([[0.5, -0.2, -0.29]]) }));
    };
    const predictions = await predict(["mean", "max"]);
    expectClose(predictions, await predict(["max"]), { abs: 1e-6 });
    expectClose(predictions, [5], { abs: 0.6 });
  });

  test("at a point where all curves are pinned is no feature", async () => {
    const grid = [0, 0.25, 0.5, 0.75, 1];
    const arch = (height) => grid.map((t) => height * Math.sin(Math.PI * t));
    const heights = [1, 2, 3, 4, 5];
    const plan = { steps: [steps.flatten()], learner: learners.ridge() };
    const pipeline = await fit({ x: curves(heights.map(arch), { grid }) }, heights, plan);
    expectClose(await pipeline.predict(table({ x: curves([arch(2).with(4, 0.001)], { grid }) })), [2], { abs: 0.01 });
  });

  test("is told from a feature in tiny units", async () => {
    const pipeline = await fit({ a: [1e-30, 2e-30, 3e-30] }, [1, 2, 3], { learner: learners.ridge({ penalty: 0 }) });
    expectClose(await pipeline.predict(table({ a: [4e-30] })), [4], { abs: 1e-9 });
  });

  test.each([
    ["ridge", [1, 2, 2, 4, 5, 7]],
    ["lda", [..."uuvuvv"]],
  ])("in a column changes nothing in %s", async (kind, y) => {
    const [a, still] = [[1, 2, 3, 4, 5, 6], y.map((_, i) => (i < 3 ? 0.3 : 0.1 + 0.2))];
    const { model } = await fit({ a, still }, y, { learner: learners[kind]() });
    const without = await fit({ a }, y, { learner: learners[kind]() });
    expectClose(
      model.coefficients.flat(),
      without.model.coefficients.flat().flatMap((value) => [value, 0]),
      { abs: 1e-9 },
    );
  });
});

describe("a feature with no variance within classes", () => {
  test.each([undefined, 0, 1])("decides LDA with shrinkage %s", async (shrinkage) => {
    const pipeline = await fit({ a: [0, 0, 1, 1, 1] }, [..."uuvvv"], { learner: learners.lda({ shrinkage }) });
    expect(await pipeline.probabilities(table({ a: [0, 1] }))).toEqual([[1, 0], [0, 1]]); // prettier-ignore
    expect(pipeline.notes.join()).toMatch(/Feature 1 of 1 differs between classes but not within any/);
  });

  test("leaves the classes that it does not separate to the other features", async () => {
    const y = [..."uvw".repeat(8)];
    const b = Array.from(randomValues(1, 24), (noise, i) => noise + (i % 3) / 2);
    const plan = { learner: learners.lda({ shrinkage: 0 }) };
    const both = await fit({ a: y.map((label) => (label === "u" ? 0.7 : 0.1)), b }, y, plan);
    const [[, v, w]] = await (await fit({ b }, y, plan)).probabilities(table({ b: [0.6] }));
    expectClose(await both.probabilities(table({ a: [0.1], b: [0.6] })), [[0, v / (v + w), w / (v + w)]], {
      abs: 1e-6,
    });
  });
});

test("a learner gets the same features from one step as from their columns", async () => {
  const [rows, y] = [randomWalks(1, 30, 11), Array.from(randomValues(2, 30))];
  const direct = await fit({ x: curves(rows) }, y, { steps: [steps.flatten()], learner: learners.ridge() });
  const columns = Object.fromEntries(rows[0].map((_, j) => [`f${j}`, rows.map((row) => row[j])]));
  expectClose(direct.model.coefficients, (await fit(columns, y, { learner: learners.ridge() })).model.coefficients, {
    abs: 1e-12,
  });
});
