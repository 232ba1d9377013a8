import { expect, test } from "vitest";
import { curves, fitFpca, jiggle, simulate, thin } from "../../../src/index.js";
import { expectClose, randomWalks } from "../../support/check.js";
import { cosine, mapRows } from "../bases/support.js";

test.each([
  [{}, 0.3],
  [{ covariance: "wiener" }, 0.3],
  [{ covariance: "matern", nugget: 0.05 }, 0.3],
  [{}, 0.85],
])("500 curves of %j that lose %d of their points keep three eigenfunctions", async (process, dropout) => {
  const x = await simulate(500, { ...process, seed: 1 });
  const whole = await fitFpca(x, { components: 3 });
  const thinned = await fitFpca(await thin(x, { dropout, seed: 2 }), { components: 3 });
  const [expected, actual] = [await whole.eigenfunctions.toArray(), await thinned.eigenfunctions.toArray()];
  expected.forEach((mode, a) => expect(cosine(mode, actual[a])).toBeGreaterThan(0.99));
  expectClose(thinned.eigenvalues, whole.eigenvalues, { rel: 0.1 });
  expect(thinned.completion).toMatchObject({ converged: true, sparse: dropout > 0.5 });
});

test("curves that share no point", async () => {
  const x = await simulate(40, { grid: 21, seed: 3 });
  const [whole, moved] = [await fitFpca(x), await fitFpca(await jiggle(x, { amount: 0.1, seed: 4 }))];
  expectClose(moved.eigenvalues.slice(0, 3), whole.eigenvalues.slice(0, 3), { rel: 0.05 });
});

test("gaps in curves of low rank are filled exactly", async () => {
  const factors = randomWalks(5, 30, 2);
  const rows = mapRows(randomWalks(0, 30, 15), (_, i, j) => 5 + j + factors[i][0] + factors[i][1] * Math.sin(j / 3));
  const pca = await fitFpca(curves(mapRows(rows, (value, i, j) => ((3 * i + j) % 4 === 0 ? NaN : value))), {
    pve: 0.9999,
  });
  expect(pca.components).toBe(2);
  expectClose(await (await pca.reconstruct(pca.scores)).toArray(), rows, { abs: 2e-3 });
});

test("one gap changes little, and a point that no curve has is read from its neighbours", async () => {
  const rows = randomWalks(6, 12, 40);
  const whole = await fitFpca(curves(rows), { components: 3 });
  const nearly = await fitFpca(curves(mapRows(rows, (value, i, j) => (i === 3 && j === 7 ? NaN : value))), {
    components: 3,
  });
  expectClose(nearly.eigenvalues, whole.eigenvalues, { rel: 0.03 });
  const blind = await fitFpca(curves(mapRows(rows, (value, _, j) => (j === 7 ? NaN : value))), { components: 3 });
  const [mean] = await blind.mean.toArray();
  expect(mean[7]).toBeCloseTo((mean[6] + mean[8]) / 2, 3);
});
