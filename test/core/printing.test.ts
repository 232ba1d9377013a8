import { inspect } from "node:util";
import { tensor2d } from "@tensorflow/tfjs-core";
import { expect, test } from "vitest";
import * as fda from "../../src/index.js";
import { randomWalks } from "../support/check.js";
import { computed, withGaps } from "../support/samples.js";

const { curves, distances, learners, steps, table, task } = fda;
const rows = randomWalks(1, 24, 30);
const x = curves(rows);
const labels = rows.map((_, i) => (i % 2 ? "a" : "b"));
const problem = task(table({ x, labels }), { target: "labels" });

const results = {
  curves: () => x,
  derive: () => fda.derive(x),
  smooth: () => fda.smooth(x),
  fitBasis: () => fda.fitBasis(x, { k: 6 }),
  fromTensor: () => fda.fromTensor(tensor2d(rows)),
  table: async () => table({ slope: await fda.derive(x), fit: await fda.fitBasis(x, { k: 6 }) }),
  distances: () => distances(x),
  boxplotStats: () => fda.boxplotStats(x),
  fitFpca: () => fda.fitFpca(x),
  fitKnn: () => fda.fitKnn(x, labels),
  fitKernelClassifier: () => fda.fitKernelClassifier(x, labels),
  fitKnnEnsemble: () => fda.fitKnnEnsemble(x, labels),
  anova: () => fda.anova(x, { formula: "labels", data: { labels }, seed: 1 }),
  oneWayAnova: () => fda.oneWayAnova(x, { groups: labels, bootstrap: 9, seed: 1 }),
  task: () => problem,
  step: () => steps.smooth({ span: 0.5 }),
  learner: () => learners.knn(),
  fitPipeline: () => fda.fitPipeline(problem, { steps: [steps.fpca()], learner: learners.lda() }),
  crossValidate: () => fda.crossValidate(problem, { learner: learners.knn(), seed: 1 }),
  confusionMatrix: () => fda.confusionMatrix(labels, labels),
};

test.each(Object.keys(results))("console.log prints the result of %s as String does", async (name) => {
  const result = await results[name]();
  expect(inspect(result)).toBe(String(result));
  expect(String(result)).not.toMatch(/\[object|undefined|await \.format/);
  expect(String(result).split("\n").length).toBeLessThan(40);
  result.notes?.push("Mind this.");
  if (result.notes) expect(inspect(result)).toMatch(/\nNote: Mind this\.$/);
  result.notes?.pop();
});

test("computed curves print their values without waiting", async () => {
  const gappy = curves(withGaps(1, rows));
  const taken = (await computed(gappy)).take([5, 2, 7]);
  expect(String(taken)).toBe(String(gappy.take([5, 2, 7])));
  const slopes = await fda.derive(x);
  expect(String(slopes)).toBe(await slopes.format());
});

test("a distance matrix prints a corner of its values", async () => {
  const points = curves(
    [
      [0, 0],
      [null, null],
      [3, 4],
    ],
    { ids: ["p", "q", "r"] },
  );
  for (const metric of ["euclidean" as const, (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1])]) {
    expect(String(await distances(points, { metric })).split("\n")).toEqual([
      "distances from 3 to 3 curves",
      "id   p   q   r",
      "p    0  NA   5",
      "q   NA  NA  NA",
      "r    5  NA   0",
      expect.stringMatching(/^Note: Some curves have no value/),
    ]);
  }
  expect(String(await distances(x)).split("\n")).toHaveLength(9);
});

test("steps and learners print as the calls that make them", () => {
  expect(String(learners.knn({ k: 3, metric: { name: "dtw" } }))).toBe(
    'learners.knn({ k: 3, metric: { name: "dtw" } })',
  );
  expect(String(steps.derive())).toBe("steps.derive()");
});
