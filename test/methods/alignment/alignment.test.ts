import { mean, range, sum, variance } from "d3-array";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/core/random.js";
import { align, channels, curves, fitRegistration, fromPoints, invert, spectrum, where } from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../../support/check.js";
import { valuesOf } from "../../support/samples.js";

const grid = range(101).map((j) => j / 100);
const bump = (t, at, width) => Math.exp(-(((t - at) / width) ** 2) / 2);
const shape = (t, sizes = [1, 1, 1]) =>
  sizes[0] * bump(t, 0.25, 0.06) + 0.7 * sizes[1] * bump(t, 0.5, 0.05) + sizes[2] * bump(t, 0.75, 0.06);
const summedVariance = (rows) => sum(grid, (_, j) => variance(rows, (row) => row[j]));

function warpedBumps(seed, n = 40) {
  const random = seededRandom(seed);
  const drawn = range(n).map(() => 2.6 * random.uniform() - 1.3);
  const rates = drawn.map((rate) => rate - mean(drawn));
  const sizes = rates.map(() => range(3).map(() => 1 + 0.12 * random.normal()));
  const clock = (i, t) => Math.expm1(rates[i] * t) / Math.expm1(rates[i]);
  const rows = sizes.map((own, i) => grid.map((t) => shape(clock(i, t), own)));
  return { rows, clock, unwarped: sizes.map((own) => grid.map((t) => shape(t, own))) };
}

describe("elastic registration", () => {
  test.each([1, 2, 3])("leaves the variance of the unwarped curves, and finds the warps (seed %i)", async (seed) => {
    const { rows, clock, unwarped } = warpedBumps(seed);
    using x = curves(rows, { grid });
    using fit = await fitRegistration(x);
    const [aligned, warps] = [await fit.aligned.toArray(), await fit.warps.toArray()];
    const ratio = summedVariance(aligned) / summedVariance(unwarped);
    expect(ratio).toBeGreaterThan(0.7);
    expect(ratio).toBeLessThan(1.3);
    for (const j of [25, 50, 75])
      expectClose(
        warps.map((warp, i) => clock(i, warp[j])),
        rows.map(() => grid[j]),
        { abs: 0.02 },
      );
    expectClose(
      grid.map((_, j) => mean(warps, (warp) => warp[j])),
      grid,
      { abs: 1e-6 },
    );
    expectClose(await valuesOf(align(x, fit.warps)), aligned, { abs: 1e-12 });
    expectClose(await valuesOf(fit.transform(x)), aligned, { abs: 1e-12 });
    expectClose(await valuesOf(fit.warpsOf(x)), warps, { abs: 1e-12 });
    expectClose(
      (await fit.template.toArray())[0],
      grid.map((t) => shape(t)),
      { abs: 0.15 },
    );
    expect(fit.phaseShare).toBeGreaterThan(0.9);
    expect([fit.amplitudeShare + fit.phaseShare, fit.notes]).toEqual([expect.closeTo(1), []]);
  });

  test("aligns to a given template on an uneven grid in other units", async () => {
    const uneven = grid.map((t) => (t + t * t) / 2);
    const options = { grid: uneven.map((t) => 1e6 + 50 * t) };
    const template = curves([uneven.map((t) => shape(t))], options);
    const fit = await fitRegistration(curves([uneven.map((t) => shape(t ** 1.3))], options), { template });
    expectClose(await fit.aligned.toArray(), await template.toArray(), { abs: 0.06 });
  });

  test("leaves flat curves and copies alone, and a large lambda every curve", async () => {
    const cases = [
      [range(3).map(() => grid.map(() => 7))],
      [range(3).map(() => grid.map((t) => shape(t)))],
      [warpedBumps(1, 3).rows, { lambda: 1e9 }],
    ];
    for (const [rows, options] of cases) {
      const { warps, phaseShare } = await fitRegistration(curves(rows, { grid }), options);
      expectClose(await warps.toArray(), [grid, grid, grid], { abs: 1e-6 });
      expect(phaseShare).toBeLessThan(1e-6);
    }
  });
});

test.each([
  ["shift", [0, 0, 0, 0], (t) => shape(t)],
  ["shift", [0, 0, 0, 0], (t) => Math.sin(7 * t) + t],
  ["affine", [0.1, -0.05, -0.15, 0.1], (t) => shape(t)],
])("%s registration finds known warps", async (method, stretches, f) => {
  const shifts = [-0.083, 0.017, 0.111, -0.045];
  const rows = shifts.map((shift, i) => grid.map((t) => f(0.5 + (t - 0.5 - shift) / (1 + stretches[i]))));
  const x = curves(rows, { grid });
  const fit = await fitRegistration(x, { method });
  const expected = shifts.map((shift, i) =>
    grid.map((t) => Math.max(0, Math.min(1, t + shift + stretches[i] * (t - 0.5)))),
  );
  expectClose(await fit.warps.toArray(), expected, { abs: 1e-3 });
  expectClose(await valuesOf(align(x, fit.warps)), await fit.aligned.toArray(), { abs: 1e-12 });
});

test("landmarks of new curves go to the training means, and bad ones are refused", async () => {
  const x = curves([grid, grid], { grid, ids: ["a", "b"] });
  const fit = await fitRegistration(x, { landmarks: [[0.2], [0.6]] });
  expect((await valuesOf(fit.transform(x.take([0]), { landmarks: [[0.9]] })))[0][40]).toBeCloseTo(0.9, 12);
  await expectError(() => fit.transform(x), "INVALID_OPTION", /needs landmarks with a row .* each of the 2 curves/);
  const fitTo = (landmarks) => () => fitRegistration(x, { method: "landmark", landmarks });
  await expectError(
    fitTo([
      [0.2, 0.5],
      [0.6, 0.3],
    ]),
    "INVALID_OPTION",
    /landmarks\[1\], of curve "b".* increase .* 0.6, 0.3/,
  );
  await expectError(fitTo([[0.2], [1]]), "INVALID_OPTION", /inside the domain/);
  await expectError(fitTo([[0.2], [0.3, 0.4]]), "INVALID_OPTION", /has 2 points, but each curve needs 1/);
});

test.each(["elastic", "shift", "affine"])("%s registration leaves nothing behind", (method) =>
  expectNoLeak(async () => {
    using x = curves(warpedBumps(1, 4).rows, { grid });
    using fit = await fitRegistration(x, { method });
    expect(String(fit)).toMatch(/registration of 4 curves\nvariance: [\d.]+% amplitude/);
    (await fit.transform(x)).dispose();
  }),
);

describe("align and invert", () => {
  const three = { grid: [0, 1, 2] };

  test("one warp serves all curves and channels, and one that leaves the range gives a noted gap", async () => {
    const x = curves([[0, 10, 30]], three);
    const both = await align(channels({ a: x, b: x }), curves([[0, 1.5, 2]], three));
    expect(await both.channel("b").toArray()).toEqual([[0, 20, 30]]);
    const shifted = await align(x.take([0, 0]), curves([[1, 2, 3]], three));
    expect([(await shifted.toArray())[1], shifted.notes]).toEqual([[10, 30, NaN], [expect.stringMatching(/outside/)]]);
  });

  test("a warp that decreases, or a wrong number of them, is refused", async () => {
    const x = curves(
      [
        [0, 1, 2],
        [0, 2, 1],
      ],
      three,
    );
    await expectError(
      () => align(x, x),
      "INVALID_INPUT",
      /row 1 goes from 2 to 1 after 1, but a warp must not decrease/,
    );
    await expectError(() => align(x, x.take([0, 0, 0])), "SHAPE_MISMATCH", /3 warps for 2 curves/);
    await expectError(() => invert(curves([[0, 1, 1]])), "INVALID_INPUT", /keeps rising/);
  });

  test("the inverse of a curve that is no warp lies on its values", async () => {
    const inverse = await invert(
      curves(
        [
          [5, 7, 11],
          [1, null, 2],
        ],
        three,
      ),
    );
    expect(await inverse.toPoints()).toEqual([
      { grid: [5, 7, 11], values: [0, 1, 2] },
      { grid: [1, 2], values: [0, 2] },
    ]);
  });
});

test("where finds the observed points strictly between its levels", async () => {
  const x = fromPoints([
    { grid: [0, 1, 2, 5], values: [1, 2, 3, 2] },
    { grid: [0.5], values: [9] },
  ]);
  const found = (find) => where(x, { above: 1, below: 3, find });
  expect(await Promise.all([undefined, "first", "last", "range", "any"].map(found))).toEqual([
    [[1, 5], []],
    [1, NaN],
    [5, NaN],
    [
      [1, 5],
      [NaN, NaN],
    ],
    [true, false],
  ]);
  await expectError(() => where(x, {}), "INVALID_OPTION", /unless below is given/);
});

test.each([1, 2, 3, 16, 101, 360])("the spectrum of %i points is the sum that defines it", async (m) => {
  const [row] = randomWalks(m, 1, m);
  using found = await spectrum(curves([row]));
  const [[amplitude], [phase]] = [await found.amplitude.toArray(), await found.phase.toArray()];
  const direct = (wave) =>
    range((m >> 1) + 1).map((k) => sum(row, (value, j) => value * wave((-2 * Math.PI * k * j) / m)));
  for (const wave of [Math.cos, Math.sin])
    expectClose(
      amplitude.map((size, k) => size * wave(phase[k])),
      direct(wave),
      { abs: 1e-10 },
    );
});

test("a spectrum has no phase without amplitude, and needs an even grid", async () => {
  const { amplitude, phase } = await spectrum(curves([[-3, -3, -3, -3, -3]]));
  expectClose([await amplitude.toArray(), await phase.toArray()], [[[15, 0, 0]], [[Math.PI, 0, 0]]], { rel: 1e-14 });
  await expectError(() => spectrum(curves([[1, 2, 3]], { grid: [0, 1, 5] })), "INVALID_GRID", /evenly spaced/);
});
