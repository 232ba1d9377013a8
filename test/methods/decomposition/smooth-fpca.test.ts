import { range } from "d3-array";
import { expect, test } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { derive, fitFpca, fitKmeans, fromPoints, integrate, smooth, table, nest, unnest } from "../../../src/index.js";
import { expectClose, expectError } from "../../support/check.js";

const MODES = [(t) => Math.SQRT2 * Math.sin(Math.PI * t), (t) => Math.SQRT2 * Math.cos(Math.PI * t)];

function visits(n, count) {
  const random = seededRandom(1);
  return range(n).map(() => {
    const [a, b] = [2 * random.normal(), random.normal()];
    const grid = range(count)
      .map(() => random.uniform())
      .sort((s, t) => s - t);
    const truth = grid.map((t) => 5 * t + a * MODES[0](t) + b * MODES[1](t));
    return { grid, truth, values: truth.map((value) => value + 0.5 * random.normal()) };
  });
}

test("the eigenvalues, modes and noise of a sparse sample are recovered", async () => {
  using pca = await fitFpca(fromPoints(visits(3000, 4)), { smooth: true, components: 2 });
  expectClose([...pca.eigenvalues, pca.noiseVariance], [4, 1, 0.25], { rel: 0.12 });
  const found = await pca.eigenfunctions.toArray();
  const { grid } = pca.eigenfunctions;
  expectClose(
    found.map((row) => row.map(Math.abs)),
    MODES.map((mode) => grid.map((t) => Math.abs(mode(t)))),
    { abs: 0.15 },
  );
});

test("varimax keeps what the components reconstruct", async () => {
  const x = fromPoints(visits(200, 6));
  const [plain, rotated] = [
    await fitFpca(x, { smooth: true, components: 2 }),
    await fitFpca(x, { smooth: true, components: 2, rotation: "varimax" }),
  ];
  expect(rotated.scores[0]).not.toEqual(plain.scores[0]);
  expectClose(
    await (await rotated.reconstruct(rotated.scores)).toArray(),
    await (await plain.reconstruct(plain.scores)).toArray(),
    { abs: 1e-4 },
  );
});

test("curves on their own points are treated one by one, and pass through a long table", async () => {
  const list = visits(2500, 8);
  const [x, alone] = [fromPoints(list), fromPoints([list[1234]])];
  expect(x.isOnlyRagged).toBe(true);
  for (const method of [derive, (sample) => smooth(sample, { span: 0.7 })])
    expectClose((await (await method(x)).toPoints())[1234].values, (await (await method(alone)).toPoints())[0].values, {
      abs: 1e-4,
      rel: 1e-4,
    });
  expectClose([(await integrate(x))[1234]], await integrate(alone), { rel: 1e-5 });
  const long = await unnest(table({ id: range(2500), x }));
  const again = await nest(long, { id: "id", arg: long.names[1], value: long.names[2] });
  expect(await again.curves().toPoints()).toEqual(await x.toPoints());
  await expectError(() => fitKmeans(x), "TOO_LARGE", /interpolate/);
});
