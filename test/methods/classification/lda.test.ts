import { expect, test } from "vitest";
import { fitPipeline, learners, table, task } from "../../../src/index.js";

// From scikit-learn's ledoit_wolf_shrinkage, on the residuals from the class means over their standard deviations.
test.each([
  [30, 5, 0.055888381253601696],
  [9, 14, 0.08772417018413677],
])("the default shrinkage of LDA is Ledoit and Wolf's with %d rows and %d features", async (n, p, expected) => {
  const column = (value) => Array.from({ length: n }, (_, i) => value(i));
  const features = Array.from({ length: p }, (_, j) => [
    `f${j}`,
    column((i) => Math.sin(i * i + 1) * (j + 1) + 2 * Math.cos(3 * i * j + j * j) + (i % 3) * j),
  ]);
  const data = table({ ...Object.fromEntries(features), y: column((i) => "abc"[i % 3]) });
  const { model } = await fitPipeline(task(data, { target: "y" }), { learner: learners.lda() });
  expect(model.shrinkage).toBeCloseTo(expected, 10);
});
