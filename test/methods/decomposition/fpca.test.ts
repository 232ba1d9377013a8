import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { afterEach, expect, test } from "vitest";
import { settings } from "../../../src/core/settings.js";
import {
  configure,
  curves,
  fitBasis,
  fitFpca,
  Fpca,
  fpcaSums,
  interpolate,
  mergeFpcaSums,
} from "../../../src/index.js";
import { expectClose, expectError, randomValues, randomWalks } from "../../support/check.js";
import { denseFpca, dot, mapRows, streamOf, unevenGrid } from "../bases/support.js";

const { memoryBudget } = settings;
afterEach(() => configure({ memoryBudget }));

const grid = unevenGrid(21);
const rows = randomWalks(1, 60, 21);
const x = curves(rows, { grid });

async function expectDefinition(source, points, k, tolerance = 2e-4) {
  const pca = await fitFpca(curves(source, { grid: points }), { components: k, pve: 1 });
  const expected = denseFpca(source, points, k);
  expectClose(pca.eigenvalues, expected.eigenvalues, { rel: tolerance });
  expectClose(await pca.eigenfunctions.toArray(), expected.eigenfunctions, { abs: tolerance });
  expectClose(pca.scores, expected.scores, { abs: tolerance * Math.sqrt(pca.totalVariance) * 10 });
}

test("any shape gives the eigenpairs of the weighted covariance", async () => {
  const shapes = fc.tuple(fc.integer({ min: 2, max: 35 }), fc.integer({ min: 2, max: 35 }), fc.nat());
  const property = fc.asyncProperty(shapes, ([n, m, seed]) =>
    expectDefinition(randomWalks(seed, n, m), unevenGrid(m), Math.min(n - 1, m, 4)),
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test("so do more points than curves, and a flat spectrum", async () => {
  await expectDefinition(randomWalks(2, 7, 260), unevenGrid(260), 6);
  const noise = Array.from({ length: 400 }, (_, i) => Array.from(randomValues(i, 90)));
  await expectDefinition(noise, unevenGrid(90), 10);
});

test("components far too small for float32 are still right", async () => {
  const wave = (a, j) => 0.03 ** a * Math.cos((a * j) / 7);
  const steep = mapRows(rows, (_, i, j) => randomValues(i, 4).reduce((sum, z, a) => sum + z * wave(a, j), 0));
  await expectDefinition(steep, grid, 4, 1e-5);
});

test("a repeated eigenvalue is found as often as it occurs", async () => {
  const weights = [3, 3, 3, 2, 2, ...Array.from({ length: 55 }, (_, j) => 1.5 - j / 100)];
  const spikes = weights.flatMap((weight, j) =>
    [weight, -weight].map((height) => Array.from({ length: 62 }, (_, at) => (at === j + 1 ? height : 0))),
  );
  const { eigenvalues } = await fitFpca(curves(spikes), { components: 5 });
  expectClose(
    eigenvalues,
    [18, 18, 18, 8, 8].map((sum) => sum / 119),
    { rel: 1e-6 },
  );
});

test("50 curves of 20,000 points, and a sample too large both ways for the budget", async () => {
  const long = await fitFpca(curves(randomWalks(3, 50, 20_000)), { components: 3 });
  const variances = long.eigenvalues.map((_, a) => long.scores.reduce((sum, row) => sum + row[a] ** 2, 0) / 49);
  expectClose(variances, long.eigenvalues, { rel: 1e-4 });

  const large = curves(randomWalks(4, 1030, 1025));
  const direct = await fitFpca(large, { components: 3 });
  configure({ memoryBudget: 2 ** 22 });
  const implicit = await fitFpca(large, { components: 3 });
  expectClose(implicit.eigenvalues, direct.eigenvalues, { rel: 1e-5 });
  expectClose(implicit.scores, direct.scores, { abs: 1e-3 });
  await expectError(() => fpcaSums(large), "TOO_LARGE", /1025 points/);
});

test("pve picks the fewest components, and components caps them", async () => {
  const all = await fitFpca(x, { pve: 1 });
  const reaching = (share) =>
    all.explained.findIndex((_, a) => dot(all.explained.slice(0, a + 1), Array(21).fill(1)) >= share) + 1;
  const count = async (options) => (await fitFpca(x, options)).components;
  expect([all.components, await count({}), await count({ pve: 0.9 })]).toEqual([21, reaching(0.995), reaching(0.9)]);
  expect([await count({ components: 2 }), await count({ components: 21 })]).toEqual([2, reaching(0.995)]);
  expectClose(await (await all.reconstruct(all.scores)).toArray(), rows, { abs: 1e-5 });
});

test("streams, shards and a small budget give the same fit", async () => {
  const drifting = mapRows(randomWalks(5, 900, 21), (value, i) => 1e6 + value * (1 + i / 100) + i / 50);
  const whole = await fitFpca(curves(drifting, { grid }), { components: 4 });
  const batches = [
    [0, 1],
    [1, 300],
    [300, 900],
  ].map((span) => curves(drifting.slice(...span), { grid }));
  const shards = JSON.parse(JSON.stringify(await Promise.all(batches.map((batch) => fpcaSums(batch)))));
  const merged = await mergeFpcaSums([await mergeFpcaSums([shards[2], shards[0]]), shards[1]]);
  configure({ memoryBudget: 2 ** 16 });
  for (const [source, kept] of [
    [streamOf(batches), 0],
    [merged, 0],
    [curves(drifting, { grid }), 900],
  ]) {
    const pca = await fitFpca(source, { components: 4 });
    expect([pca.count, pca.scores.length]).toEqual([900, kept]);
    expectClose(pca.eigenvalues, whole.eigenvalues, { rel: 1e-4 });
    expectClose(await pca.transform(streamOf(batches)), whole.scores, { abs: 2e-3 });
  }
  const other = await fpcaSums(curves(rows));
  await expectError(() => mergeFpcaSums([merged, other]), "INVALID_GRID", /shards\[1\] has grid\[0\] = 1 where/);
  await expectError(() => fitFpca({ ...merged, mean: [1] }), "INVALID_INPUT", /x\.mean must be 21 numbers/);
  await expectError(() => fitFpca(streamOf([])), "INVALID_INPUT", /no curves/);
});

test("gaps that a user's interpolation leaves are not scored as the mean", async () => {
  const pca = await fitFpca(x, { components: 3 });
  const interpolation = (own, values, at) => at.map((t) => values[own.indexOf(t)] ?? null);
  const even = (_, j) => j % 2 === 0;
  const y = curves([rows[0].filter(even)], { grid: grid.filter(even), interpolation });
  const gappy = curves([rows[0].map((value, j) => (even(value, j) ? value : null))], { grid });
  expectClose(await pca.transform(y), await pca.transform(gappy), { abs: 1e-6 });
});

test("transform takes other grids, gaps, part of the range, and curves in a basis", async () => {
  const pca = await fitFpca(x, { components: 3 });
  const finer = grid.flatMap((t, j) => (j > 0 ? [(t + grid[j - 1]) / 2, t] : [t]));
  expectClose(await pca.transform(await interpolate(x, { grid: finer })), pca.scores, { abs: 1e-5 });
  expectClose(await pca.transform(await fitBasis(x, { k: 21, penalized: false })), pca.scores, { abs: 1e-4 });

  const [[mean], modes] = [await pca.mean.toArray(), await pca.eigenfunctions.toArray()];
  const kept = grid.map((_, j) => j).filter((j) => j % 3 !== 0);
  const design = new Matrix(kept.map((j) => modes.map((mode) => mode[j])));
  const fitted = solve(design, Matrix.columnVector(kept.map((j) => rows[0][j] - mean[j]))).getColumn(0);
  const holes = [rows[0].map((value, j) => (kept.includes(j) ? value : NaN)), rows[1], grid.map(() => NaN)];
  expectClose(await pca.transform(curves(holes, { grid })), [fitted, pca.scores[1], [NaN, NaN, NaN]], { abs: 1e-5 });
  const own = curves([[...kept.map((j) => rows[0][j]), 99]], { grid: [...kept.map((j) => grid[j]), 50] });
  expectClose(await pca.transform(own), [fitted], { abs: 1e-5 });

  const [lone] = await pca.transform(curves([[rows[0][9]]], { grid: [grid[9]] }));
  lone.forEach((score, a) => expect(Math.abs(score)).toBeLessThan(3 * Math.sqrt(pca.eigenvalues[a])));
  await expectError(() => pca.transform(curves([[1, 2]], { grid: [90, 91] })), "OUT_OF_DOMAIN", /\[90, 91\]/);
  const century = curves([[1, 2]], { grid: [new Date("1920-01-01"), new Date("2020-01-01")] });
  await expectError(() => pca.transform(century), "INVALID_GRID", /a grid of dates, but the components/);
  await expectError(() => pca.transform(rows), "INVALID_INPUT", /transform: y must be curves/);
});

test("reconstruct takes leading scores, missing ones and ids", async () => {
  const ids = rows.map((_, i) => `c${i}`);
  const pca = await fitFpca(curves(rows, { grid, ids }), { components: 3 });
  const [[mean], [first]] = [await pca.mean.toArray(), await pca.eigenfunctions.toArray()];
  const made = await pca.reconstruct([[2], [NaN]], { ids: ["a", "b"] });
  expectClose(await made.toArray(), [mean.map((value, j) => value + 2 * first[j]), grid.map(() => NaN)], { abs: 1e-6 });
  expect([made.ids, made.grid, (await pca.reconstruct(pca.scores)).ids]).toEqual([["a", "b"], grid, ids]);
  await expectError(() => pca.reconstruct([1, 2]), "INVALID_INPUT", /one array a curve/);
  await expectError(() => pca.reconstruct([[1, 2, 3, 4]]), "SHAPE_MISMATCH", /only 3 components/);
  await expectError(() => pca.reconstruct([[1], [1, 2]]), "SHAPE_MISMATCH", /row 1/);
});

test("degenerate samples", async () => {
  for (const second of [
    [0.1, 0.7, 0.3],
    [0.1, NaN, 0.3],
  ]) {
    const same = await fitFpca(curves([[0.1, 0.7, 0.3], second, [0.1, 0.7, 0.3]]));
    expect([same.eigenvalues, same.scores, await same.transform(curves([[1, 2, 3]]))]).toEqual([
      [],
      [[], [], []],
      [[]],
    ]);
    expectClose(await (await same.reconstruct([[]])).toArray(), [[0.1, 0.7, 0.3]], { abs: 1e-7 });
    expect(String(same)).toMatch(/do not vary/);
  }
  const planar = mapRows(rows, (_, i, j) => rows[i][3] + rows[i][20] * grid[j]);
  expect((await fitFpca(curves(planar), { components: 5, pve: 1 })).components).toBe(2);
  expectClose(
    (
      await fitFpca(
        curves([
          [1, 1],
          [NaN, NaN],
          [3, 3],
        ]),
        { pve: 1 },
      )
    ).scores,
    [[-1], [NaN], [1]],
    { abs: 1e-6 },
  );
  await expectError(() => fitFpca(curves([[1, 2]])), "INVALID_INPUT", /at least 2 curves .* got 1/);
  await expectError(() => fitFpca(curves([[1], [2]])), "INVALID_GRID", /at least 2 points/);
  await expectError(() => fitFpca(x, { pve: 95 }), "INVALID_OPTION", /pve .* got 95/);
});

test("a fit prints, converts to JSON, and is rebuilt from its state", async () => {
  const pca = await fitFpca(
    curves(
      [
        [1, 1],
        [-1, -1],
      ],
      { ids: ["a", "b"] },
    ),
  );
  expect(String(pca)).toMatch(/^FPCA of 2 curves on 2 points in \[1, 2\]\ncomponent.*\n +1 +2 +100 +100$/);
  const copy = Fpca.fromState(structuredClone(pca.state));
  expect(copy.toJSON()).toEqual({ ...pca.toJSON(), ids: ["a", "b"] });
  expectClose(await copy.transform(curves([[2, 2]])), [[2]], { abs: 1e-6 });
  pca.dispose();
  await expectError(() => pca.transform(x), "DISPOSED", /the model/);
});

test.each(["integral", "leastSquares"])("a curve's %s scores do not depend on its batch", async (scores) => {
  const points = Array.from({ length: 11 }, (_, t) => t);
  const arch = (t) => Math.sin((Math.PI * t) / 10);
  const pca = await fitFpca(
    curves(
      [-2, -1, 1, 2].map((a) => points.map((t) => a * arch(t))),
      { grid: points },
    ),
    { scores },
  );
  const fine = Array.from({ length: 38 }, (_, j) => (10 * j) / 37);
  const grids = [[0, 2, 10], [1], [0, 3.5, 10], points, fine, fine.toSpliced(10, 9), [-1, ...points, 12]];
  const union = [...new Set(grids.flat())].sort((a, b) => a - b);
  const together = await pca.transform(
    curves(
      grids.map((own) => union.map((t) => (own.includes(t) ? arch(t) : NaN))),
      { grid: union },
    ),
  );
  for (const [i, own] of grids.entries()) {
    expectClose(await pca.transform(curves([own.map(arch)], { grid: own })), [together[i]], { abs: 1e-5 });
  }
  expectClose(together[0], [Math.sqrt(5)], { abs: 1e-5 });
});

test("curves that differ by rounding have no component", async () => {
  const pca = await fitFpca(curves([[0.3, 1, 0.6], [0.1 + 0.2, 1, 0.6], [0.3, 1, 0.2 * 3]])); // prettier-ignore
  expect([pca.components, pca.totalVariance]).toEqual([0, 0]);
  expect(pca.notes).toEqual([expect.stringMatching(/all the same, up to rounding/)]);
});

test("a note says why there are fewer components than were asked for", async () => {
  const notes = async (sample, options) => (await fitFpca(sample, options)).notes.join();
  expect(await notes(x, { components: 5, pve: 0.8 })).toMatch(/keeps \d of the 5 components.*Add pve: 1/);
  expect(await notes(x.take([0, 1, 2]), { components: 5, pve: 1 })).toMatch(/keeps 2 of the 5.*3 curves on 21 points/);
  expect(await notes(x.take([0, 1, 0, 1]), { components: 3, pve: 1 })).toMatch(/keeps 1 of the 3.*rounding error/);
  expect(await notes(x, { components: 5, pve: 1 })).toBe("");
});

test.each([Float32Array, Float64Array])(
  "a few components of many long curves are found by passes (%o)",
  async (Values) => {
    const [n, m, sizes] = [800, 801, [4, 2, 1]];
    const wave = (a, place) => Math.SQRT2 * Math.cos(2 * Math.PI * (a + 1) * place);
    const [loads, shapes] = [n, m - 1].map((count) =>
      sizes.map((_, a) => Array.from({ length: m }, (_, i) => wave(a, i / count))),
    );
    const values = new Values(n * m).map((_, at) =>
      sizes.reduce((sum, size, a) => sum + size * loads[a][Math.floor(at / m)] * shapes[a][at % m], 7),
    );
    const sample = curves(values, { grid: Array.from({ length: m }, (_, j) => j / (m - 1)) });
    const pca = await fitFpca(sample, { components: 3, pve: 1 });
    expectClose(
      pca.eigenvalues,
      sizes.map((size) => (size * size * n) / (n - 1)),
      { rel: 1e-5 },
    );
    expectClose(await pca.eigenfunctions.toArray(), shapes, { abs: 1e-4 });
    expectClose(
      pca.scores[5],
      sizes.map((size, a) => size * loads[a][5]),
      { abs: 1e-4 },
    );
  },
);
