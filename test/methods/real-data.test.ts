import { groups, pairs } from "d3-array";
import { describe, expect, test } from "vitest";
import { accuracy, channels, evaluate, fitFpca, fitKnn, fromPoints, rmse } from "../../src/index.js";
import { readTable } from "../../src/io/index.js";
import { hasSharedData, sharedPath } from "../support/shared-data.js";

async function archiveSet(name, part) {
  const data = await readTable(sharedPath(`archive/${name}_${part}.ts`));
  const x = channels(Object.fromEntries(data.curveNames.map((channel) => [channel, data.curves(channel)])));
  return { x, labels: data.scalars(data.names.find((column) => !data.curveNames.includes(column))) };
}

describe.skipIf(!hasSharedData)("on real data", () => {
  test.each([
    ["BasicMotions", 0.975],
    ["JapaneseVowels", 0.949],
  ])("nearest-neighbour warping of %s has the published accuracy", async (name, published) => {
    const [train, held] = [await archiveSet(name, "TRAIN"), await archiveSet(name, "TEST")];
    const model = await fitKnn(train.x, train.labels, { metric: "dtw" });
    expect(accuracy(held.labels, await model.predict(held.x))).toBeCloseTo(published, 3);
  });

  test("smooth components predict the hidden second visits of the CD4 study, and have no kinks", async () => {
    const long = await readTable(sharedPath("data/cd4.csv"));
    const [subject, month, count] = ["subject", "month", "cd4"].map((name) => long.numbers(name));
    const subjects = groups(subject.keys(), (row) => subject[row]).map(([, rows]) => rows);
    const kept = subjects.map((rows) => (rows.length >= 3 ? rows.toSpliced(1, 1) : rows));
    const pca = await fitFpca(
      fromPoints(kept.map((rows) => ({ grid: rows.map((row) => month[row]), values: rows.map((row) => count[row]) }))),
      { smooth: true },
    );
    const hidden = subjects.map((rows) => (rows.length >= 3 ? [rows[1]] : []));
    const predicted = await evaluate(await pca.reconstruct(pca.scores), {
      at: hidden.map((rows) => rows.map((row) => month[row])),
    });
    expect(hidden.flat()).toHaveLength(320);
    expect(
      rmse(
        hidden.flat().map((row) => count[row]),
        predicted.flat(),
      ),
    ).toBeLessThan(309);
    for (const mode of await pca.eigenfunctions.toArray()) {
      const slopes = pairs(mode, (a, b) => b - a);
      const turns = pairs(slopes).filter(([a, b]) => a * b < 0);
      expect(turns.length).toBeLessThan(7);
    }
  });
});
