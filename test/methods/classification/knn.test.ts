import { describe, expect, test } from "vitest";
import { curves, derive, fitKnn, mergeNeighbors } from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak } from "../../support/check.js";
import { labelledWaves } from "../../support/labelled.js";

const { grid, rows, labels, heights } = labelledWaves(1, 45, 16, 0.8);
const fresh = labelledWaves(2, 12, 16, 0.8).rows;
const [x, y] = [curves(rows, { grid }), curves(fresh, { grid })];
const metric = "euclidean";

/** Flat curves, whose Manhattan distance is twice the difference of their levels. */
const levels = (...values) => curves(values.map((value) => [value, value]));
const flat = { metric: "manhattan" };

describe("fitKnn", () => {
  test("finds the neighbours of a full scan, with their ids and labels", async () => {
    const ids = rows.map((_, i) => `c${i}`);
    const found = await (await fitKnn(curves(rows, { grid, ids }), labels, { k: 4, metric })).neighbors(y);
    const scan = fresh.map((query) =>
      rows
        .map((row, i) => ({ i, d: Math.hypot(...row.map((value, j) => value - query[j])) }))
        .sort((a, b) => a.d - b.d)
        .slice(0, 4),
    );
    const field = (pick) => scan.map((list) => list.map(pick));
    expect(found.rows).toEqual(field(({ i }) => i));
    expect(found.ids).toEqual(field(({ i }) => ids[i]));
    expect(found.labels).toEqual(field(({ i }) => labels[i]));
    expectClose(
      found.distances,
      field(({ d }) => d),
      { rel: 1e-5 },
    );
  });

  test.each([
    [
      [10, 9, 100],
      [9, 10, 100],
    ],
    [Int8Array.of(3, -1, 2), [-1, 2, 3]],
    [
      [true, false, true],
      [false, true],
    ],
    [
      ["__proto__", "007", "B"],
      ["007", "B", "__proto__"],
    ],
  ])("gives labels %j back as they came, with classes sorted", async (given, classes) => {
    const model = await fitKnn(levels(0, 1, 2), given);
    expect(model.classes).toEqual(classes);
    expect(await model.predict(levels(0, 1, 2))).toEqual(Array.from(given));
  });

  test("gives equal votes to the first class", async () => {
    const model = await fitKnn(levels(0, 1, 2, 3), ["b", "a", "a", "b"], { k: 4, ...flat });
    expect(await model.predict(levels(0, 3))).toEqual(["a", "a"]);
  });

  test("weighs votes by one over the distance, and lets exact copies decide alone", async () => {
    const model = await fitKnn(levels(1, 4, 4), ["near", "far", "far"], { k: 3, weighting: "distance", ...flat });
    expectClose(await model.probabilities(levels(0, 1)), [1 / 3, 2 / 3, 0, 1], { abs: 1e-6 });
    expect(await model.predict(levels(0, 4))).toEqual(["near", "far"]);
  });

  test("regresses by the plain or weighted mean", async () => {
    const fit = (weighting) => fitKnn(levels(1, 3, 9), [10, 30, 0], { k: 2, type: "regression", weighting, ...flat });
    expect(await (await fit("uniform")).predict(levels(0))).toEqual([20]);
    expectClose(await (await fit("distance")).predict(levels(0, 3)), [15, 30], { rel: 1e-6 });
  });

  test("predicts a stream as it does the whole", async () => {
    async function* batches() {
      for (const part of [fresh.slice(0, 5), fresh.slice(5)]) yield curves(part, { grid });
    }
    const model = await fitKnn(x, labels, { k: 3 });
    expect(await model.predict(batches())).toEqual(await model.predict(y));
    expect(await model.probabilities(batches())).toEqual(await model.probabilities(y));
    expect((await model.neighbors(batches())).rows).toEqual((await model.neighbors(y)).rows);
  });

  test("disposing the model at any moment of a search gives the right answer or DISPOSED", () =>
    expectNoLeak(async () => {
      const outcomes = new Set();
      for (let ticks = 0; ticks < 200; ticks += 2) {
        const model = await fitKnn(levels(0, 5), ["low", "high"]);
        const outcome = model.predict(levels(4)).then(String, (error) => error.code);
        for (let tick = 0; tick < ticks; tick++) await null;
        model.dispose();
        outcomes.add(await outcome);
      }
      expect(outcomes).toEqual(new Set(["DISPOSED", "high"]));
    }));

  test("outlives its training curves and labels, and then frees all that it holds", () =>
    expectNoLeak(async () => {
      const [slopes, queries, own] = [await derive(x), await derive(y), [...labels]];
      const model = await fitKnn(slopes, own, { k: 3 });
      const before = [await model.predict(queries), await model.leaveOneOut()];
      slopes.dispose();
      own.fill("gone");
      expect([await model.predict(queries), await model.leaveOneOut()]).toEqual(before);
      model.dispose();
      await expectError(() => model.predict(queries), "DISPOSED", /predict: the model was used after dispose/);
      queries.dispose();
    }));

  test.each([
    [labels.slice(1), {}, "SHAPE_MISMATCH", /fitKnn: got 44 labels for 45 curves/],
    [labels, { k: 46 }, "INVALID_OPTION", /k is 46, but there are only 45/],
    [labels, { k: [1, 45] }, "INVALID_OPTION", /leaving one of 45 training curves out/],
    [labels, { k: 1.5 }, "INVALID_OPTION", /k must be a whole number/],
    [labels, { metrik: "l1" }, "UNKNOWN_OPTION", /did you mean "metric"/],
    [labels.with(7, null), {}, "MISSING_VALUES", /labels\[7\] is null/],
    [labels.with(7, 1), {}, "INVALID_INPUT", /labels\[7\] is 1, but labels\[0\] is "oak"/],
    [labels, { type: "regression" }, "INVALID_INPUT", /regression needs numbers/],
  ])("refuses bad input %#", (given, options, code, message) =>
    expectError(() => fitKnn(x, given, options), code, message),
  );
});

describe("leave-one-out", () => {
  // Five copies of one curve, with mixed labels: most are not first in their own list, and some not in it at all.
  const copies = [...rows.slice(0, 10), ...new Array(4).fill(rows[0])];

  test.each([
    ["classification", labels.slice(0, 14), "uniform"],
    ["regression", heights.slice(0, 14), "distance"],
  ])("equals refitting without each curve, also among copies (%s)", async (type, targets, weighting) => {
    const options = { k: 2, metric, type, weighting };
    const refitted = [];
    for (const [i, row] of copies.entries()) {
      const model = await fitKnn(curves(copies.toSpliced(i, 1)), targets.toSpliced(i, 1), options);
      refitted.push(...(await model.predict(curves([row]))));
    }
    const result = await (await fitKnn(curves(copies), targets, options)).leaveOneOut();
    if (type === "classification") {
      expect(result.predictions).toEqual(refitted);
      expect(result.accuracy).toBe(refitted.filter((label, i) => label === targets[i]).length / 14);
    } else {
      expectClose(result.predictions, refitted, { rel: 1e-5 });
      expectClose(result.rmse, Math.hypot(...refitted.map((v, i) => v - targets[i])) / Math.sqrt(14), { rel: 1e-5 });
    }
  });

  test("chooses the k with the least error", async () => {
    const model = await fitKnn(x, labels, { k: [9, 1, 44, 5] });
    const errors = [];
    for (const k of [1, 5, 9, 44]) errors.push(1 - (await (await fitKnn(x, labels, { k })).leaveOneOut()).accuracy);
    expectClose(
      model.kScores.map(({ error }) => error),
      errors,
      { abs: 1e-12 },
    );
    expect(model.k).toBe([1, 5, 9, 44][errors.indexOf(Math.min(...errors))]);
    expect(String(model)).toMatch(/leave-one-out error/);
  });
});

describe("mergeNeighbors", () => {
  const search = async (from, to, options, targets = labels) => {
    const shard = curves(rows.slice(from, to), { grid });
    const model = await fitKnn(shard, targets.slice(from, to), {
      metric,
      ...options,
      k: Math.min(options.k, to - from),
    });
    return JSON.parse(JSON.stringify(await model.neighbors(y)));
  };

  test.each([
    ["classification", labels],
    ["regression", heights],
  ])("gives the answer of one model, through JSON and in stages (%s)", async (type, targets) => {
    const options = { k: 5, weighting: "distance", type };
    // The first shard has fewer curves than k, and lacks a class.
    const lists = [
      await search(0, 2, options, targets),
      await search(2, 20, options, targets),
      await search(20, 45, options, targets),
    ];
    const whole = await fitKnn(x, targets, { metric, ...options });
    const [merged, expected] = [mergeNeighbors(lists), await whole.neighbors(y)];
    expect([merged.rows, merged.ids, merged.labels, merged.search]).toEqual([
      expected.rows,
      expected.ids,
      expected.labels,
      expected.search,
    ]);
    if (type === "regression") expectClose(merged.predictions, await whole.predict(y), { rel: 1e-5 });
    else {
      expect(merged.predictions).toEqual(await whole.predict(y));
      expectClose(merged.probabilities, await whole.probabilities(y), { abs: 1e-5 });
    }
    expect(mergeNeighbors([mergeNeighbors(lists.slice(0, 2)), lists[2]])).toEqual(merged);
  });

  test("gives equal distances to the earlier shard", async () => {
    const list = async (label) => (await fitKnn(levels(1), [label], flat)).neighbors(levels(0));
    expect(mergeNeighbors([await list("z"), await list("a")]).predictions).toEqual(["z"]);
  });

  test("orders copies of a curve in different shards as one model does", async () => {
    const shards = [rows.slice(0, 30), rows.slice(10, 45), rows.slice(5, 25)];
    const neighbors = async (values) =>
      (
        await fitKnn(
          curves(values, { grid }),
          values.map(() => "a"),
          { k: 7 },
        )
      ).neighbors(y);
    expect(mergeNeighbors(await Promise.all(shards.map(neighbors))).rows).toEqual(
      (await neighbors(shards.flat())).rows,
    );
  });

  test("refuses lists that cannot be compared", async () => {
    const first = await search(0, 20, { k: 3 });
    const merge = (other) => () => mergeNeighbors([first, other]);
    await expectError(merge(await search(20, 45, { k: 3, metric: "l1" })), "SHAPE_MISMATCH", /metric/);
    await expectError(merge(await search(20, 45, { k: 2 })), "SHAPE_MISMATCH", /k is 2 in lists\[1\]/);
    await expectError(
      merge(await search(20, 45, { k: 3, metric: "pca" })),
      "INVALID_INPUT",
      /learnt from its own shard/,
    );
    await expectError(merge({ ...first, labels: [] }), "INVALID_INPUT", /labels is malformed/);
    await expectError(merge(null), "INVALID_INPUT", /lists\[1\] is not a result of neighbors/);
  });
});
