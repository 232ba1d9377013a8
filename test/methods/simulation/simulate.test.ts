import { expect, test } from "vitest";
import { curves } from "../../../src/curves/index.js";
import { jiggle } from "../../../src/methods/simulation/jiggle.js";
import { simulate } from "../../../src/methods/simulation/simulate.js";
import { thin } from "../../../src/methods/simulation/thin.js";
import { expectClose, expectError } from "../../support/check.js";

const grid = [2.1, 2.2, 2.25, 2.6, 2.9];
const domain = [2, 3] as const;
const matern = (order, shape) => (s, t) => {
  const r = (Math.sqrt(2 * order) * Math.abs(s - t)) / 0.4;
  return shape(r) * Math.exp(-r);
};

test.each([
  [{ scale: 0.3 }, (s, t) => Math.exp(-((s - t) ** 2) / 0.3)],
  [{ nugget: 0.5 }, (s, t) => Math.exp(-((s - t) ** 2) / 0.1) + (s === t ? 0.5 : 0)],
  [{ covariance: "wiener" }, (s, t) => Math.min(s, t) - 2],
  [{ covariance: "brownianBridge", scale: 0.25 }, (s, t) => 4 * (Math.min(s, t) - 2) * (3 - Math.max(s, t))],
  [{ covariance: "ornsteinUhlenbeck", scale: 0.4 }, matern(0.5, () => 1)],
  [{ covariance: "matern", smoothness: 0.5, scale: 0.4 }, matern(0.5, () => 1)],
  [{ covariance: "matern", scale: 0.4 }, matern(1.5, (r) => 1 + r)],
  [{ covariance: "matern", smoothness: 2.5, scale: 0.4 }, matern(2.5, (r) => 1 + r + (r * r) / 3)],
  [{ covariance: (s, t) => Math.cos(5 * (s - t)) }, (s, t) => Math.cos(5 * (s - t))],
])("simulate with %j has the stated covariance", async (options, covariance) => {
  const rows = await (await simulate(20_000, { ...options, grid, domain, seed: 1 })).toArray();
  const observed = grid.map((_, a) => grid.map((_, b) => rows.reduce((sum, y) => sum + y[a] * y[b], 0) / rows.length));
  const expected = grid.map((s) => grid.map((t) => covariance(s, t)));
  expectClose(observed, expected, { abs: 0.025, rel: 0.02 });
});

test("a seed fixes the draw, whatever the count and the grid's units", async () => {
  const draw = async (count, options) => (await simulate(count, { grid: 9, ...options })).toArray();
  const first = await draw(3, { seed: 5 });
  expect((await draw(10, { seed: 5 })).slice(0, 3)).toEqual(first);
  expect(await draw(3, { seed: 6 })).not.toEqual(first);
  expect(await draw(3, {})).not.toEqual(await draw(3, {}));
  const points = Float64Array.from({ length: 9 }, (_, j) => j / 8);
  expectClose(await draw(3, { seed: 5, grid: points.map((t) => t * 2 ** -100) }), first, { abs: 1e-9 });
  const raised = first.map((row) => row.map((value, j) => value + 2 * points[j]));
  expectClose(await draw(3, { seed: 5, mean: (t) => 2 * t }), raised, { abs: 1e-12 });
});

test.each(["squaredExponential", "matern", "brownianBridge"] as const)("%s needs no 20,000² matrix", async (name) => {
  const [row] = await (await simulate(1, { grid: 20_000, covariance: name, seed: 1 })).toArray();
  const steps = row.slice(1).map((value, j) => Math.abs(value - row[j]));
  expect(Math.max(...steps)).toBeLessThan(0.05);
  expect(Math.max(...row) - Math.min(...row)).toBeGreaterThan(0.1);
});

test("simulate names bad input", async () => {
  await expectError(() => simulate(0), "INVALID_INPUT", /simulate: .*got 0/);
  await expectError(() => simulate(1e9), "TOO_LARGE", /batches/);
  await expectError(() => simulate(1, { covariance: "weiner" }), "INVALID_OPTION", /"wiener"/);
  await expectError(() => simulate(1, { smoothness: 1.5 }), "INVALID_OPTION", /matern/);
  await expectError(() => simulate(1, { covariance: () => NaN }), "INVALID_OPTION", /covariance\(0, 0\) gave NaN/);
  for (const covariance of [(s, t) => Math.abs(s - t), (s, t) => 1 + Math.abs(s - t), (s) => 1 + s, () => -1]) {
    await expectError(() => simulate(1, { covariance }), "INVALID_OPTION", /positive semi-definite/);
  }
});

test("thin removes the stated share and nothing else", async () => {
  const x = await simulate(200, { seed: 1, mean: 1e6 });
  const [before, after] = [await x.toFloat64Array(), await (await thin(x, { dropout: 0.3, seed: 2 })).toFloat64Array()];
  expect(after.filter(Number.isNaN).length / after.length).toBeCloseTo(0.3, 1);
  expect(after.every((value, at) => Number.isNaN(value) || value === before[at])).toBe(true);
  const kept = await thin(curves([[1, null, 3]], { ids: ["a"] }), { dropout: 0 });
  expect([kept.ids, await kept.toArray()]).toEqual([["a"], [[1, NaN, 3]]]);
  await expectError(() => thin(x, { dropout: 30 }), "INVALID_OPTION", /thin: dropout .* got 30/);
});

test("jiggle moves each point less than half way, and keeps values, gaps and domain", async () => {
  const points = [0, 1, 1.1, 5, 6];
  // prettier-ignore
  const rows = [[1, 2, 3, 4, 5], [6, NaN, 8, 9, 10], [NaN, NaN, NaN, NaN, NaN]];
  const x = curves(rows, { grid: points, ids: ["a", "b", "c"] });
  const moved = await jiggle(x, { seed: 1 });
  expect([moved.grid.length, moved.ids, moved.domain]).toEqual([9, x.ids, x.domain]);
  const observed = (row) => row.filter((value) => !Number.isNaN(value));
  expect((await moved.toArray()).map(observed)).toEqual(rows.map(observed));
  expect((await jiggle(x, { seed: 1 })).grid).toEqual(moved.grid);
  for (let seed = 0; seed < 20; seed++) {
    const shared = await jiggle(x, { shared: true, amount: 0.3, seed });
    expect(await shared.toArray()).toEqual(rows);
    shared.grid.forEach((point, j) => {
      const neighbour = points[j + Math.sign(point - points[j])];
      expect((point - points[j]) / (neighbour - points[j])).toBeLessThanOrEqual(0.3);
    });
  }
  const many = await simulate(2000);
  expect((await (await jiggle(many)).toPoints())[1999].values).toEqual((await many.toArray())[1999]);
  await expectError(() => jiggle(x, { amount: 0.5 }), "INVALID_OPTION", /below 0.5/);
});

test.each(["mean", "covariance"])("a %s function that throws is named with its point", (name) => {
  const fails = () => {
    throw new Error("mine");
  };
  const message = new RegExp(`^simulate: ${name}\\(0.*failed: mine`);
  return expectError(() => simulate(1, { [name]: fails }), "INVALID_OPTION", message);
});
