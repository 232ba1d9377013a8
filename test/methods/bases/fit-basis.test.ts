import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { settings } from "../../../src/core/settings.js";
import {
  antiderivative,
  BasisCurves,
  configure,
  curves,
  derive,
  evaluate,
  fitBasis,
  fitFpca,
  fromFd,
  integrate,
  rebase,
  smooth,
} from "../../../src/index.js";
import { expectClose, expectError, randomValues, randomWalks } from "../../support/check.js";
import { dot, mapRows, unevenGrid } from "./support.js";

const BASES = ["cr", "bspline", "fourier"] as const;
const grid = unevenGrid(30);
const rows = mapRows(randomWalks(1, 4, 30), (value, i, j) => value + 0.1 * randomValues(i, 30)[j]);
const gappy = mapRows(rows, (value, i, j) => (i > 0 && (i + j) % 4 === 0 ? NaN : value));
const x = curves(rows, { grid });

/** The smoothing spline with a knot at every point (Green and Silverman, 1994): its hat matrix. */
function smoothingSpline(points, penalty) {
  const m = points.length;
  const [q, r] = [Matrix.zeros(m, m - 2), Matrix.zeros(m - 2, m - 2)];
  for (let j = 0; j < m - 2; j++) {
    const [before, after] = [points[j + 1] - points[j], points[j + 2] - points[j + 1]];
    q.set(j, j, 1 / before)
      .set(j + 1, j, -1 / before - 1 / after)
      .set(j + 2, j, 1 / after);
    r.set(j, j, (before + after) / 3);
    if (j < m - 3) r.set(j, j + 1, after / 6).set(j + 1, j, after / 6);
  }
  return Matrix.eye(m).sub(q.mmul(inverse(r.div(penalty).add(q.transpose().mmul(q)))).mmul(q.transpose()));
}

test.each([
  ["uneven", grid, 3],
  ["spread over four decades", grid.map((_, j) => 1.4 ** j), 3],
  ["of 140 points", unevenGrid(140), 500],
])("with a knot at each point of a grid %s, cr is the smoothing spline", async (_, points, penalty) => {
  const [y] = randomWalks(2, 1, points.length);
  const holes = y.map((value, j) => (j % 4 === 1 ? NaN : value));
  const fit = await fitBasis(curves([y, holes], { grid: points }), { k: points.length, penalty });
  for (const [i, values] of [y, holes].entries()) {
    const own = (list) => list.filter((_, j) => !Number.isNaN(values[j]));
    const hat = smoothingSpline(own(points), penalty);
    expectClose(own(fit.coefficients[i]), hat.mmul(Matrix.columnVector(own(y))).getColumn(0), { abs: 1e-5 });
    expect(fit.fit.edf[i]).toBeCloseTo(hat.trace(), 3);
  }
  expect(fit.fit).toMatchObject({ choice: "given", penalties: [penalty, penalty] });
});

async function scores(source, options) {
  const fit = await fitBasis(curves(source, { grid }), options);
  const values = await fit.toArray();
  return source.map((row, i) => {
    const errors = row.map((value, j) => value - values[i][j]).filter((error) => !Number.isNaN(error));
    return { residual: dot(errors, errors), freedom: errors.length - fit.fit.edf[i], penalty: fit.fit.penalties[i] };
  });
}

test.each(BASES)("%s: no other penalty cross-validates better, for each curve or for all", async (basis) => {
  const source = mapRows(gappy, (value, i) => value * (1 + i));
  const score = ({ residual, freedom }) => residual / freedom ** 2;
  const pooled = (parts) =>
    score(parts.reduce((a, b) => ({ residual: a.residual + b.residual, freedom: a.freedom + b.freedom })));
  const [each, global] = [await scores(source, { basis, k: 11 }), await scores(source, { basis, k: 11, global: true })];
  expect(new Set(global.map(({ penalty }) => penalty)).size).toBe(1);
  for (let penalty = 1e-3; penalty < 1e5; penalty *= 2.5) {
    const given = await scores(source, { basis, k: 11, penalty });
    each.forEach((own, i) => expect(score(own)).toBeLessThan(1.0001 * score(given[i])));
    expect(pooled(global)).toBeLessThan(1.0001 * pooled(given));
  }
});

test("on any shape, a curve gets the same fit from both solvers", async () => {
  const shapes = fc.tuple(
    fc.constantFrom(...BASES),
    fc.integer({ min: 2, max: 40 }),
    fc.nat(),
    fc.constantFrom(0.01, 5, 1e25),
  );
  const property = fc.asyncProperty(shapes, async ([basis, m, seed, penalty]) => {
    const [points, [y]] = [unevenGrid(m + 1), randomWalks(seed, 1, m)];
    const like = await fitBasis(curves([[...y, NaN]], { grid: points }), {
      basis,
      k: Math.max(basis === "bspline" ? 4 : 2, seed % m),
      penalty,
    });
    const whole = await rebase(curves([y], { grid: points.slice(0, m) }), like);
    expectClose(await whole.toArray(), await like.toArray(), { abs: 1e-4 });
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("curves with few points or none", async () => {
  const only = (...columns) => grid.map((t, j) => (columns.includes(j) ? 2 * t : NaN));
  for (const options of [{}, { global: true }, { penalized: false }, { basis: "bspline" }]) {
    const fit = await fitBasis(
      curves([only(), only(0), only(3, 9), only(3, 9, 20), grid.map(() => 7)], { grid }),
      options,
    );
    const expected = [() => NaN, () => 4, (t) => 2 * t, (t) => 2 * t, () => 7].map((line) => grid.map(line));
    expectClose(await fit.toArray(), expected, { abs: 1e-4 });
    expectClose(fit.fit.variability, [NaN, 1, 1, 1, 1], { abs: 1e-6 });
    expectClose(await integrate(await derive(fit), { lower: 3, upper: 5 }), [NaN, 0, 4, 4, 0], { abs: 1e-4 });
  }
});

test.each([
  ["bspline", [(t) => t ** 4 / 4 - t * t, (t) => t ** 3 - 2 * t, (t) => 3 * t * t - 2, (t) => 6 * t, () => 6, () => 0]],
  ["cr", [(t) => t * t + t, (t) => 2 * t + 1, () => 2, () => 0]],
  [
    "fourier",
    [
      (t) => t - Math.cos(Math.PI * t) / Math.PI,
      (t) => 1 + Math.sin(Math.PI * t),
      (t) => Math.PI * Math.cos(Math.PI * t),
    ],
  ],
])("%s: calculus is exact from 7 points, over the whole domain", async (basis, [primitive, f, ...derivatives]) => {
  const points = [0.6, 0.7, 1.1, 1.5, 1.6, 2, 2.3];
  const fit = await fitBasis(curves([points.map(f), points.map(f)], { grid: points, domain: [0.5, 2.5] }), {
    basis,
    k: 5,
    penalized: false,
  });
  const at = [2.5, 0.5, 1.234, 0.5];
  for (const [order, expected] of [f, ...derivatives].entries()) {
    const derived = order > 0 ? await derive(fit, { order }) : fit;
    expectClose((await evaluate(derived, { at }))[0], at.map(expected), { abs: 3e-4 });
  }
  const areas = [primitive(2.5) - primitive(0.5), primitive(1.3) - primitive(0.9)];
  expectClose(await integrate(fit, { lower: [0.5, 0.9], upper: [2.5, 1.3] }), areas, { abs: 1e-5 });
  const running = await antiderivative(fit, { lower: 0.65 });
  expectClose(
    (await running.toArray())[1],
    running.grid.map((t) => primitive(t) - primitive(0.65)),
    { abs: 1e-5 },
  );
});

test("a fit is curves to every verb, shows its defaults, and keeps to the budget", async () => {
  const fit = await fitBasis(curves(gappy, { grid, ids: ["a", "b", "c", "d"] }));
  const plain = curves(await fit.toArray(), { grid });
  expectClose(await (await smooth(fit)).toArray(), await (await smooth(plain)).toArray(), { abs: 1e-4 });
  expectClose((await fitFpca(fit)).scores, (await fitFpca(plain)).scores, { abs: 1e-4 });
  const picked = fit.take([2, 0]);
  expect(picked).toBeInstanceOf(BasisCurves);
  expect([picked.ids, picked.fit.edf]).toEqual([
    ["c", "a"],
    [fit.fit.edf[2], fit.fit.edf[0]],
  ]);
  expect(String(fit)).toMatch(/cr basis, k = 25, order 4; penalty chosen for each curve: .*\nedf .*%\nid .*\na /);
  expect((await fitBasis(x, { basis: "fourier", k: 4 })).basis).toEqual({
    name: "fourier",
    k: 5,
    period: grid[29] - 2,
  });

  const many = curves(
    Array.from({ length: 400 }, (_, i) => gappy[i % 4]),
    { grid },
  );
  const [{ memoryBudget }, atOnce] = [settings, await fitBasis(many, { k: 8 })];
  configure({ memoryBudget: 2 ** 16 });
  const inBatches = await fitBasis(many, { k: 8 }).finally(() => configure({ memoryBudget }));
  expect(inBatches.coefficients).toEqual(atOnce.coefficients);
});

test("rebase goes into a basis and out of it", async () => {
  const like = await fitBasis(x, { basis: "bspline", k: 9, global: true });
  const again = await rebase(curves([rows[2]], { grid, ids: ["new"] }), like);
  expect([again.ids, again.basis, again.fit.choice]).toEqual([["new"], like.basis, "given"]);
  expectClose(again.coefficients, [like.coefficients[2]], { abs: 1e-5 });
  expect((await rebase(like, again)).coefficients).toEqual(like.coefficients);
  for (const points of [[3, 7.5, 20], grid]) {
    const out = await rebase(like, curves([points], { grid: points }));
    expect(out).not.toBeInstanceOf(BasisCurves);
    expectClose(await out.toArray(), await evaluate(like, { at: points }), { abs: 1e-6 });
  }
  await expectError(
    () => rebase(curves([[1, 2]], { grid: [3, 99] }), like),
    "OUT_OF_DOMAIN",
    /rebase: x has the point 99/,
  );
});

test("fromFd takes any order, repeated knots and an even Fourier count", async () => {
  const basis = (nbasis, params, type = "bspline") => ({ type, rangeval: [0, 4], nbasis, params });
  const values = async (coefs, fdBasis) =>
    (await fromFd({ coefs, basis: fdBasis }, { grid: [0, 0.5, 1, 4] })).toArray();
  expectClose(await values([5, 7], basis(2, 1)), [[5, 5, 7, 7]], { abs: 1e-6 });
  expectClose(
    await values(
      [
        [0, null],
        [2, 1],
        [9, 1],
        [3, 1],
      ],
      basis(4, [1, 1]),
    ),
    [
      [0, 1, 9, 3],
      [NaN, NaN, NaN, NaN],
    ],
    { abs: 1e-6 },
  );
  expectClose(await values([2, Math.SQRT2], basis(2, [4], "fourier")), [[1, 1 + Math.SQRT1_2, 2, 1]], { abs: 1e-6 });
  for (const [coefs, params] of [
    [[5, 7], 1],
    [[0, 2, 3], 1],
    [[1, 0, 2, 5, 3, 4], null],
  ]) {
    const fd = await fromFd({ coefs, basis: basis(coefs.length, params) });
    const holes = mapRows(await fd.toArray(), (value, _, j) => (j === 50 ? NaN : value));
    const sample = curves([...(await fd.toArray()), ...holes], { grid: fd.grid });
    expectClose((await rebase(sample, fd)).coefficients, [coefs, coefs], { abs: 1e-4 });
  }
  await expectError(() => values([1], basis(1, [], "monom")), "INVALID_INPUT", /basis.type .* got "monom"/);
  await expectError(() => values([1, 2], basis(3, [1])), "INVALID_INPUT", /each of the 3 basis functions/);
  await expectError(() => values([1, 2, 3], basis(3, [2, 1])), "INVALID_INPUT", /params\[1\]/);
  await expectError(() => values([1, "2"], basis(2, [])), "INVALID_INPUT", /coefs\[1\]\[0\]/);
  await expectError(() => fromFd({ coefs: [1], basis: basis(1, []) }, { grid: [5] }), "OUT_OF_DOMAIN", /has 5/);
});

test("fitBasis names bad options", async () => {
  await expectError(() => fitBasis(x, { k: 31 }), "INVALID_OPTION", /at most the 30 points/);
  await expectError(() => fitBasis(x, { basis: "bspline", k: 3 }), "INVALID_OPTION", /at least 4/);
  await expectError(() => fitBasis(x, { penalty: 1, global: true }), "INVALID_OPTION", /global must be left out/);
  await expectError(() => fitBasis(x, { penalty: 1, penalized: false }), "INVALID_OPTION", /penalty must be left out/);
  await expectError(() => fitBasis(curves([[1]])), "INVALID_GRID", /at least 2 points/);
});

describe.each(BASES)("%s on curves of one to four points", (basis) => {
  const points = Array.from({ length: 60 }, (_, j) => j);
  const sparse = Array.from({ length: 120 }, (_, i) => {
    const [first, noise] = [(7 * i) % 54, randomValues(i + 1, 60)];
    return points.map((j) => (j >= first && j <= first + (i % 4) ? 1000 + 500 * noise[j] : NaN));
  });
  const sample = curves(sparse, { grid: points });

  test.each([{}, { global: true }])("stays near the sample's values with %o, and says so", async (options) => {
    const fit = await fitBasis(sample, { basis, ...options });
    const observed = sparse.flat().filter(Number.isFinite);
    const [low, high] = [Math.min(...observed), Math.max(...observed)];
    const fitted = await fit.toFloat64Array();
    expect(Math.min(...fitted)).toBeGreaterThan(low - 0.1 * (high - low));
    expect(Math.max(...fitted)).toBeLessThan(high + 0.1 * (high - low));
    fit.fit.edf.forEach((edf, i) => expect(edf >= 1 && edf <= 1 + (i % 4)).toBe(true));
    expect(fit.notes.join()).toMatch(/too sparse.*120 of the 120 curves/);
  });

  test("is rebased the same alone and in a batch", async () => {
    const like = await fitBasis(sample, { basis });
    const together = await (await rebase(sample, like)).toArray();
    for (const i of [0, 1, 2, 5, 6]) {
      expectClose(await (await rebase(sample.take([i]), like)).toArray(), [together[i]], { abs: 1e-2 });
    }
  });
});
