import { expect, test } from "vitest";
import * as fda from "../../src/index.js";
import { expectClose } from "../support/check.js";

const { curves, table } = fda;
const divided = Array.from({ length: 11 }, (_, j) => j / 10);
const multiplied = divided.map((_, j) => j * 0.1);
const points = [
  { grid: divided, values: divided.map(() => 0) },
  { grid: multiplied, values: multiplied.map(() => 10) },
];
const [zeros, tens] = points.map(({ grid, values }) => curves([values], { grid }));
const long = points.flatMap(({ grid, values }, id) => grid.map((arg, j) => ({ id, arg, value: values[j] })));

const joins = {
  fromPoints: () => fda.fromPoints(points),
  concat: () => fda.concat([zeros, tens]),
  "concat, the other way": () => fda.concat([tens, zeros]),
  nest: async () => (await fda.nest(table(long), { id: "id", arg: "arg", value: "value" })).curves("value"),
  "a table's cells": () => table([{ x: zeros }, { x: tens }]).curves("x"),
  async *stream() {
    yield* [zeros, tens];
  },
};

test.each(Object.keys(joins))("points that differ by rounding are one in %s", async (name) => {
  const { mean } = await fda.pointwise(await joins[name](), { statistics: ["mean"] });
  expect(mean.grid).toEqual(divided);
  expectClose(await mean.toArray(), Array(11).fill(5), { abs: 1e-6 });
});

test("they are one in unnest, and at the ends of a window", async () => {
  expect((await fda.unnest(table({ zeros, tens }))).length).toBe(11);
  expect((await fda.zoom(tens, { left: 0.1, right: 0.3 })).grid).toHaveLength(3);
  const ramp = curves([divided], { grid: multiplied });
  expectClose((await fda.extractFeatures(ramp, { features: ["max"], right: 0.7 })).max, [0.7], { abs: 1e-6 });
});

test("a domain may miss the grid's ends by rounding", () => {
  expect(curves([[1, 2]], { grid: [0, 3 * 0.1], domain: [0, 0.3] }).domain).toEqual([0, 3 * 0.1]);
});

test("points that one curve tells apart stay apart", () => {
  expect(fda.fromPoints([{ grid: [0, 0.3, 3 * 0.1, 1], values: [1, 2, 3, 4] }]).grid).toHaveLength(4);
});

test("crossCorrelation and its step read both curves on a given grid", async () => {
  const [a, b] = [curves([[0, 5, 1, -3, 2]]), curves([[0, -4, 2, 9, 4]])];
  const grid = [1, 3, 5];
  expect((await fda.crossCorrelation(a, b))[0]).toBeLessThan(0);
  expectClose(await fda.crossCorrelation(a, b, { grid }), [1], { abs: 1e-6 });
  const pipeline = await fda.fitPipeline(table({ a, b }), { steps: [fda.steps.crossCorrelation({ grid })] });
  expectClose((await pipeline.transform(table({ a, b }))).numbers("a_b_cor"), [1], { abs: 1e-6 });
});
