// A program that uses TensorFlow.js itself, beside us.
import { engine, tensor1d } from "@tensorflow/tfjs-core";
import { expect, test } from "vitest";
import { curves, derive, distances, fitFpca, fitKnn, smooth } from "../../src/index.js";
import { expectClose, randomWalks } from "../support/check.js";

const rows = randomWalks(1, 12, 9).map((row) => Float32Array.from(row));
const gappy = rows.map((row, i) => row.map((value, j) => (j === 1 + (i % 7) ? NaN : value)));

const WORK = {
  async fitFpca() {
    using model = await fitFpca(curves(rows), { components: 2 });
    return [...model.eigenvalues];
  },
  async "smooth and derive"() {
    using smoothed = await smooth(curves(gappy), { method: "rollmean", window: 3 });
    using slopes = await derive(smoothed);
    return await slopes.toArray();
  },
  async distances() {
    using matrix = await distances(curves(rows), { metric: "l1" });
    return await matrix.toArray();
  },
  async fitKnn() {
    using model = await fitKnn(curves(rows), Array(rows.length).fill("a"), { k: 2 });
    return (await model.neighbors(curves(rows))).distances;
  },
};

test.each(Object.keys(WORK))("scopes that the host holds across its own awaits leave %s alone", async (name) => {
  const expected = await WORK[name]();
  let isDone = false;
  const running = WORK[name]().finally(() => (isDone = true));
  for (let turn = 1; !isDone; turn++) {
    engine().startScope();
    const own = tensor1d([1]);
    // Short turns end between any two of our steps, and long ones let a device answer.
    await (turn % 200 === 0 ? new Promise((resolve) => setTimeout(resolve)) : undefined);
    engine().endScope();
    expect(own.isDisposed).toBe(true);
  }
  expectClose(await running, expected, { abs: 1e-6 });
});
