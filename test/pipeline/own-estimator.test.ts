import { describe, expect, test } from "vitest";
import {
  crossValidate,
  curves,
  defineLearner,
  defineStep,
  fitPipeline,
  integrate,
  multiply,
  steps,
  table,
  task,
} from "../../src/index.js";
import { loadModel, saveModel } from "../../src/io/index.js";
import { scoringHandler } from "../../src/server/index.js";
import { expectClose, expectError, expectNoLeak } from "../support/check.js";

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

const nearestArea = defineLearner({
  kind: "nearestArea",
  help: "The class whose mean area is nearest",
  takes: "curves",
  target: ["classification"],
  parameters: { power: { type: "number", above: 0, default: 2, help: "How fast a class's weight falls" } },
  outputs: ["predictions", "probabilities"],
  async fit(x, { labels, parameters, run }) {
    const areas = await integrate(x, run);
    const classes = [...new Set(labels)].sort();
    return { ...parameters, classes, areas: classes.map((c) => mean(areas.filter((_, i) => labels[i] === c))) };
  },
  async apply({ classes, areas, power }, x, { run }) {
    const weights = (await integrate(x, run)).map((area) =>
      areas.map((own) => 1 / (1 + Math.abs(area - own) ** power)),
    );
    return {
      predictions: weights.map((row) => classes[row.indexOf(Math.max(...row))]),
      probabilities: weights.map((row) => row.map((weight) => weight / row.length / mean(row))),
    };
  },
  classes: ({ classes }) => classes,
  state: (s) => s.object({ power: s.number, classes: s.classes, areas: s.array(s.number) }),
});

const unitArea = {
  kind: "unitArea",
  help: "Divides by the mean area, and splits there",
  takes: "curves",
  parameters: {},
  outputs: ["clusters", "scores", "curves"],
  fit: async (x, { run }) => ({ area: mean(await integrate(x, run)) }),
  async apply({ area }, x) {
    const scores = (await integrate(x)).map((own) => own / area);
    return { clusters: scores.map((score) => Number(score > 1)), scores, curves: await multiply(x, 1 / area) };
  },
  state: (s) => s.object({ area: s.number }),
};

const levels = (...heights) =>
  curves(
    heights.map((height) => [height, height]),
    { grid: [0, 1] },
  );
const data = table({ x: levels(0, 1, 2, 6, 7, 8), y: ["low", "low", "low", "high", "high", "high"] });
const problem = task(data, { target: "y" });
const post = async (handler, body) =>
  (await handler(new Request("http://localhost/predict", { method: "POST", body: JSON.stringify(body) }))).json();

describe("an estimator defined from the public entry points", () => {
  test("cross-validates, saves, loads and is served", () =>
    expectNoLeak(async () => {
      expect((await crossValidate(problem, { learner: nearestArea(), folds: 3, seed: 1 })).score).toBe(1);
      const scale = defineStep(unitArea);
      const file = await saveModel(
        await fitPipeline(problem, { steps: [scale()], learner: nearestArea({ power: 1 }) }),
      );
      await expectError(() => loadModel(file), "INVALID_MODEL", /steps.0.kind.*\{ kinds \}/);
      const model = await loadModel(file, { kinds: [nearestArea, scale] });
      expect(await model.predict(table({ x: levels(3, 5) }))).toEqual(["low", "high"]);
      const answer = await post(scoringHandler(model), { curves: [[1, 1]] });
      expect([answer.predictions, answer.classes]).toEqual([["low"], ["high", "low"]]);
      expectClose(answer.probabilities, [[2 / 7, 5 / 7]], { abs: 1e-6 });
    }));

  test("without a target, gives each request its own clusters, scores and curves", () =>
    expectNoLeak(async () => {
      const learner = defineLearner(unitArea);
      const file = await saveModel(await fitPipeline(data.select(["x"]), { learner: learner() }));
      const model = await loadModel(file, { kinds: [learner] });
      expect(await model.predict(table({ x: levels(2, 6) }))).toEqual([0, 1]);
      const handler = scoringHandler(model);
      expect(await Promise.all([[[2, 2]], [[4, 12]]].map((rows) => post(handler, { curves: rows })))).toEqual([
        { clusters: [0], scores: [0.5], curves: [{ grid: [0, 1], values: [0.5, 0.5] }] },
        { clusters: [1], scores: [2], curves: [{ grid: [0, 1], values: [1, 3] }] },
      ]);
      const outputs = await model.outputs(table({ x: levels(8) }));
      expect(await outputs.curves.toArray()).toEqual([[2, 2]]);
      outputs.curves.dispose();
      await expectError(() => crossValidate(problem, { learner: learner() }), "INVALID_OPTION", /predicts the target/);
    }));

  test("gets the scalar columns as covariates", async () => {
    const echo = defineLearner({
      ...unitArea,
      covariates: true,
      outputs: ["scores"],
      apply: (_, __, { covariates }) => ({ scores: Array.from(covariates.values) }),
    });
    const pipeline = await fitPipeline(table({ x: levels(1, 2), dose: [3, 4] }), { learner: echo() });
    expect(await pipeline.predict(table({ x: levels(1), dose: [9] }))).toEqual([9]);
  });

  test("has its parameters, target, outputs and state checked", async () => {
    const fit = (changes) => fitPipeline(problem, { learner: defineLearner({ ...unitArea, ...changes })() });
    await expectError(() => nearestArea({ power: 0 }), "INVALID_OPTION", /power must be a finite number, above 0/);
    await expectError(() => nearestArea({ pover: 1 }), "UNKNOWN_OPTION", /did you mean "power"/);
    await expectError(() => fit({ outputs: ["labels"] }), "INVALID_OPTION", /outputs must be a list of some of/);
    await expectError(() => fit({ target: ["regression"] }), "INVALID_OPTION", /is for regression/);
    const short = await fit({ apply: () => ({ clusters: [0] }) });
    await expectError(() => short.predict(data), "SHAPE_MISMATCH", /gave 1 clusters for 6 rows/);
    const undeclared = await fit({ state: (s) => s.object({}) });
    await expectError(() => saveModel(undeclared), "INVALID_MODEL", /"model.learner.model.area" is unknown/);
  });

  test("may follow built-in steps, and take the table as it is", async () => {
    const column = defineLearner({
      ...unitArea,
      takes: "table",
      outputs: ["scores"],
      fit: () => ({ area: 0 }),
      apply: (_, rows) => ({ scores: Array.from(rows.numbers("x_max")) }),
    });
    const pipeline = await fitPipeline(problem, { steps: [steps.extract({ features: ["max"] })], learner: column() });
    expect(await pipeline.predict(data)).toEqual([0, 1, 2, 6, 7, 8]);
  });
});
