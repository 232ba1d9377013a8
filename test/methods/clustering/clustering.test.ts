import { min, range, sum } from "d3-array";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { settings } from "../../../src/core/settings.js";
import {
  channels,
  configure,
  curves,
  distances,
  fitHierarchy,
  fitKmeans,
  fitKmedoids,
  silhouette,
} from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../../support/check.js";
import { labelledWaves } from "../../support/labelled.js";
import { mapRows, valuesOf } from "../../support/samples.js";

const { rows, grid } = labelledWaves(1, 60, 24, 0.1);
const truth = range(60).map((i) => i % 3);
const FITS = { fitKmeans, fitKmedoids, fitHierarchy };

async function* batchesOf(all, size) {
  for (const from of range(0, all.length, size)) yield curves(all.slice(from, from + size), { grid });
}

describe.each(Object.keys(FITS))("%s", (name) => {
  const fit = FITS[name];

  test("recovers known clusters, predicts them, and leaves nothing behind", () =>
    expectNoLeak(async () => {
      using x = curves(rows, { grid });
      using model = await fit(x, { k: 3 });
      expect([model.clusters, model.sizes, await model.predict(x)]).toEqual([truth, [20, 20, 20], truth]);
      expect(String(model)).toMatch(/of 60 curves/);
    }));

  test("weighs channels", async () => {
    const x = channels({
      wave: curves(rows, { grid }),
      loud: curves(mapRows(randomWalks(2, 60, 9), (value) => 100 * value)),
    });
    expect((await fit(x, { k: 3 })).clusters).not.toEqual(truth);
    const model = await fit(x, { k: 3, channelWeights: { wave: 1, loud: 1e-9 } });
    expect([model.clusters, await model.predict(x)]).toEqual([truth, truth]);
  });

  test("refuses more clusters than distinct curves", async () => {
    const x = curves(rows, { grid }).take([0, 1, 0, 1, 1, 0, 0]);
    for (const k of [3, 8])
      await expectError(() => fit(x, { k }), "INVALID_OPTION", new RegExp(`k is ${k}, but .* distinct curves`));
    expect((await fit(x, { k: 2 })).clusters).toEqual([0, 1, 0, 1, 1, 0, 0]);
  });
});

describe("fitKmeans", () => {
  test.each([7, 40])("with %i clusters ends where each curve is at its nearest mean", async (k) => {
    const walks = randomWalks(3, 900, 21);
    const x = curves(walks);
    const model = await fitKmeans(x, { k, restarts: 1 });
    const all = await (await distances(x, model.centers)).toArray();
    expect(model.clusters).toEqual(all.map((row) => row.indexOf(min(row))));
    expectClose([model.inertia], [sum(all, (row) => min(row) ** 2)], { rel: 1e-5 });
    const first = walks.filter((_, i) => model.clusters[i] === 0);
    expectClose(
      (await model.centers.toArray())[0],
      range(21).map((j) => sum(first, (row) => row[j]) / first.length),
      { abs: 1e-12 },
    );
  });

  test("tells close clusters apart beside a far one", async () => {
    const far = rows.map((row, i) => row.map((value) => value + (i < 27 ? 1e9 : 0)));
    const model = await fitKmeans(curves(far, { grid }), { initial: [0, 1, 2, 27, 28, 29] });
    expect(model.clusters).toEqual(truth.map((cluster, i) => cluster + (i < 27 ? 0 : 3)));
  });

  test("an empty cluster takes the farthest curve, and an early end is noted", async () => {
    const x = curves([0, 1, 10, 11, 30].map((level) => [level, level]));
    const initial = curves([0, 10, -99].map((level) => [level, level]));
    expect((await fitKmeans(x, { initial })).clusters).toEqual([0, 0, 1, 1, 2]);
    const { converged, notes } = await fitKmeans(curves(randomWalks(3, 200, 9)), { initial: [0, 1, 2], iterations: 1 });
    expect([converged, notes]).toEqual([false, [expect.stringMatching(/after 1 iterations/)]]);
    await expectError(() => fitKmeans(x, { initial: [0, 5] }), "INVALID_OPTION", /row numbers from 0 to 4/);
    await expectError(() => fitKmeans(x, { k: 3, initial: [0, 1] }), "INVALID_OPTION", /k is 3, but initial has 2/);
    await expectError(() => fitKmeans(x, { metric: "l1" }), "INVALID_OPTION", /fitKmedoids takes any/);
  });

  test.each(["dtw", "amplitude"])(
    "under %s groups shapes whatever their timing, and keeps their peaks",
    async (metric) => {
      const random = seededRandom(1);
      const points = range(60).map((j) => j / 59);
      const peak = (t, at) => Math.exp(-(((t - at) / 0.05) ** 2));
      const shapes = range(16).map((i) => {
        const at = 0.2 + 0.4 * random.uniform();
        return points.map((t) => peak(t, at) + (i % 2) * peak(t, at + 0.2));
      });
      const model = await fitKmeans(curves(shapes, { grid: points }), { k: 2, metric, restarts: 2 });
      expect(model.clusters).toEqual(range(16).map((i) => i % 2));
      expectClose(
        (await model.centers.toArray()).map((center) => Math.max(...center)),
        [1, 1],
        { abs: 0.15 },
      );
    },
  );

  test("a stream gives the sample's result, and beyond the memory budget a noted one with true means", async () => {
    const many = labelledWaves(2, 9000, 24, 0.1).rows;
    const whole = await fitKmeans(curves(many, { grid }), { k: 3 });
    const { memoryBudget } = settings;
    try {
      for (const budget of [memoryBudget, 2 ** 20]) {
        configure({ memoryBudget: budget });
        const streamed = await fitKmeans(batchesOf(many, 500), { k: 3 });
        expect(streamed.notes).toEqual(
          budget === memoryBudget ? [] : [expect.stringMatching(/outgrew the memory budget/)],
        );
        expect([streamed.clusters, streamed.sizes]).toEqual([whole.clusters, whole.sizes]);
        expectClose([streamed.inertia], [whole.inertia], { rel: 1e-6 });
        expectClose(await valuesOf(streamed.centers), await whole.centers.toArray(), { abs: 1e-10 });
      }
    } finally {
      configure({ memoryBudget });
    }
  });
});

test.each(["l2", "dtw", "kullback"])("no swap of a medoid lowers the cost under %s", async (metric) => {
  const x = curves(mapRows(randomWalks(4, 40, 12), (value) => Math.exp(value)));
  const { medoids, cost } = await fitKmedoids(x, { k: 4, metric });
  const all = await (await distances(x, { metric })).toArray();
  const costOf = (chosen) => sum(range(40), (i) => min(chosen, (medoid) => all[medoid][i]));
  expectClose([cost], [costOf(medoids)], { rel: 1e-5 });
  expect(min(range(4).flatMap((place) => range(40).map((row) => costOf(medoids.with(place, row)))))).toBeGreaterThan(
    cost * (1 - 1e-5),
  );
});

test("a hierarchy lists its merges, and cuts anywhere", async () => {
  const tree = await fitHierarchy(curves([[0], [10], [1], [13], [30]]), { metric: "euclidean", linkage: "single" });
  expect([tree.heights, tree.merges]).toEqual([
    [1, 3, 9, 17],
    [
      [0, 2],
      [1, 3],
      [5, 6],
      [7, 4],
    ],
  ]);
  expect([1, 3, 5].map((k) => tree.cut(k))).toEqual([
    [0, 0, 0, 0, 0],
    [0, 1, 0, 1, 2],
    [0, 1, 2, 3, 4],
  ]);
  await expectError(() => tree.cut(6), "INVALID_OPTION", /only 5 distinct/);
});

test("a silhouette is 0 in a cluster of one, and needs two clusters", async () => {
  const x = curves([[0], [2], [10]]);
  expectClose(await silhouette(x, ["a", "a", "b"], { metric: "euclidean" }), [0.8, 0.75, 0], { abs: 1e-6 });
  await expectError(() => silhouette(x, [1, 1, 1]), "INVALID_INPUT", /at least 2 clusters/);
});
