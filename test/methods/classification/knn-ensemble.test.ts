import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { curves, fitKnn, fitKnnEnsemble } from "../../../src/index.js";
import { simplexWeights } from "../../../src/methods/classification/simplex-weights.js";
import { expectClose, expectError } from "../../support/check.js";
import { labelledWaves } from "../../support/labelled.js";

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

test("simplex weights meet the conditions for a minimum, also with repeated and dependent members", () => {
  const errors = fc.array(fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 }), {
    minLength: 1,
    maxLength: 12,
  });
  fc.assert(
    fc.property(errors, (members) => {
      const q = members.map((a) => members.map((b) => dot(a, b) / 18));
      const weights = simplexWeights(q);
      const slopes = q.map((row) => dot(row, weights));
      expect(Math.min(...weights)).toBeGreaterThanOrEqual(0);
      expectClose(
        weights.reduce((sum, weight) => sum + weight),
        1,
        { abs: 1e-12 },
      );
      expect(Math.min(...slopes)).toBeGreaterThan(dot(slopes, weights) - 1e-8);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("is the weighted mean of its members, with a lower Brier score than any", async () => {
  const { rows, grid, labels } = labelledWaves(5, 36, 16, 1);
  const [x, y] = [curves(rows, { grid }), curves(labelledWaves(6, 5).rows, { grid })];
  const ensemble = await fitKnnEnsemble(x, labels, { metrics: ["l2", "mean"], derivatives: [0, 1], k: [1, 7] });
  const [expected, held] = [new Array(15).fill(0), new Array(108).fill(0)];
  const truth = labels.flatMap((label) => ensemble.classes.map((other) => Number(other === label)));
  const brierOf = (shares) => shares.reduce((sum, share, at) => sum + (share - truth[at]) ** 2, 0) / 36;
  for (const { weight, brier, ...options } of ensemble.members) {
    const member = await fitKnn(x, labels, options);
    const own = (await member.leaveOneOut()).probabilities.flat();
    (await member.probabilities(y)).flat().forEach((share, at) => (expected[at] += weight * share));
    own.forEach((share, at) => (held[at] += weight * share));
    expectClose(brier, brierOf(own), { abs: 1e-12 });
    expect(ensemble.brier).toBeLessThan(brier);
  }
  expect(ensemble.members).toHaveLength(8);
  expectClose(ensemble.brier, brierOf(held), { abs: 1e-12 });
  expectClose(await ensemble.probabilities(y), expected, { abs: 1e-12 });
});

test("puts its weight on the feature that tells the classes apart", async () => {
  const random = seededRandom(7);
  const labels = Array.from({ length: 60 }, (_, i) => i % 2 === 0);
  // Every curve has a spike somewhere; only its height depends on the class.
  const rows = labels.map((tall) => Array.from({ length: 40 }, random.normal).with(random.below(40), tall ? 7 : 5));
  const ensemble = await fitKnnEnsemble(curves(rows), labels);
  const heaviest = ensemble.members.reduce((a, b) => (b.weight > a.weight ? b : a));
  expect(heaviest).toMatchObject({ metric: "globalMax", derivative: 0 });
  expect(String(ensemble)).toMatch(/of 36 members used[^]*globalMax/);
});

test("refuses bad members", async () => {
  const fit = (options) => () =>
    fitKnnEnsemble(
      curves([
        [1, 2],
        [2, 3],
      ]),
      ["a", "b"],
      options,
    );
  await expectError(fit({ metrics: [] }), "INVALID_OPTION", /metrics must be an array that is not empty/);
  await expectError(fit({ metrics: ["l3"] }), "INVALID_OPTION", /fitKnnEnsemble: unknown metric "l3"/);
  await expectError(fit({ k: 2 }), "INVALID_OPTION", /leaving one of 2/);
});
