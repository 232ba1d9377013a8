import { describe, expect, test } from "vitest";
import { curves, derive, distanceBlocks, distances, interpolate } from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../../support/check.js";
import { dtw, FORMULAS, matrixBy } from "./oracle.js";

const formulaOf = (name) => FORMULAS.find(([metric]) => metric === name)[1];
const walks = randomWalks(1, 9, 20);

async function read(...args) {
  using matrix = await distances(...args);
  return await matrix.toArray();
}

describe("preparation", () => {
  const gappy = curves([
    [null, 1, null, 3, 8],
    [null, null, null, null, null],
    [0, 0, 0, 0, 0],
  ]);

  test("gaps are filled, and a curve with no point keeps its row", async () => {
    const d = await read(gappy, { metric: "manhattan" });
    expectClose(
      d,
      [
        [0, null, 15],
        [null, null, null],
        [15, null, 0],
      ],
      { rel: 1e-6 },
    );
    using filled = await interpolate(gappy, { method: "spline" });
    expectClose(await read(gappy, { missing: "spline" }), await read(filled), { rel: 1e-5 });
    await expectError(
      () => read(gappy.take([2, 0]), { missing: "error" }),
      "MISSING_VALUES",
      /curve 0 \(row 1\) has gaps, the first at 1/,
    );
  });

  test("a gap in one curve leaves copies and near-copies of the others exact", async () => {
    const x = curves([walks[0], walks[1].with(3, null)]);
    const y = curves([walks[0], walks[0].with(5, walks[0][5] + 1e-9)]);
    expectClose((await read(x, y, { metric: "manhattan" }))[0], [0, 1e-9], { rel: 1e-6 });
  });

  test("warping takes observed points alone, on any grid", async () => {
    const d = await read(gappy.take([0]), curves([[1, 2, 2, 9]], { grid: [1, 1.5, 2, 9] }), { metric: "dtw" });
    expectClose(d, [dtw([1, 3, 8], [1, 2, 2, 9])], { rel: 1e-6 });
  });

  test("the second sample moves to the first one's grid, unless it lies elsewhere", async () => {
    const x = curves([[0, 0, 0]], { grid: [0, 1, 2] });
    expectClose(await read(x, curves([[0, 4]], { grid: [0, 2] }), { metric: "manhattan" }), [6], { rel: 1e-6 });
    await expectError(
      () => read(x, curves([[0, 4]], { grid: [5, 6] })),
      "INVALID_GRID",
      /\[5, 6\] cannot be compared with curves on \[0, 2\]/,
    );
  });

  test("derivatives: central, plain differences, from splines, or already taken", async () => {
    const x = curves(walks);
    using slopes = await derive(x, { order: 2 });
    expectClose(await read(x, { derivative: 2 }), await read(slopes), { rel: 1e-5 });
    expectClose(await read(x, { derivative: 2, derived: true }), await read(x), {});
    const steps = walks.map((row) => row.slice(1).map((value, j) => value - row[j]));
    const options = { metric: "euclidean", derivative: 1, derivativeMethod: "diff" };
    expectClose(await read(x, options), matrixBy(formulaOf("euclidean"), steps, steps), { rel: 1e-5 });
    const lines = curves([1, 4].map((slope) => walks[0].map((_, j) => slope * j)));
    const bySpline = await read(lines, { metric: "supremum", derivative: 1, derivativeMethod: "spline" });
    expectClose(bySpline, [0, 3, 3, 0], { rel: 1e-4 });
  });
});

test("a user's function gets the first sample's curve first, and must give a distance", async () => {
  const [x, y] = [
    curves([[5, 1]], { grid: [0, 10] }),
    curves(
      [
        [2, 0],
        [3, 0],
      ],
      { grid: [0, 10] },
    ),
  ];
  expect(await read(x, y, { metric: (a, b, grid) => a[0] - b[0] + grid[1] })).toEqual([[13, 12]]);
  await expectError(() => read(x, y, { metric: () => NaN }), "INVALID_INPUT", /gave NaN for the curve in row 0/);
});

test("ratios hold for mixed signs and for values far below float32's range", async () => {
  const tails = [
    [1, 1e-60, 3e-50],
    [2, 3e-60, 1e-50],
  ];
  for (const x of [walks, tails]) {
    expectClose(await read(curves(x), { metric: "canberra" }), matrixBy(formulaOf("canberra"), x, x), { rel: 1e-3 });
  }
});

test("a high power approaches the supremum without underflow", async () => {
  const d = await read(
    curves([
      [0, 0],
      [1e-3, 1e-4],
      [50, 0],
    ]),
    { metric: { name: "minkowski", p: 80 } },
  );
  expectClose(d[0], [0, 1e-3, 50], { rel: 1e-4 });
});

test("a larger lambda leaves less warping", async () => {
  const bump = (at) => Array.from({ length: 41 }, (_, j) => Math.exp(-(((j / 40 - at) / 0.15) ** 2)));
  const x = curves([bump(0.4), bump(0.6)]);
  const between = async (metric) => (await read(x, { metric }))[0][1];
  const [amplitude, phase] = [await between("amplitude"), await between("phase")];
  expect(amplitude).toBeLessThan(0.2 * (await between("fisherRao")));
  expectClose(await between({ name: "elastic", a: 2, b: 3 }), 4 * amplitude + 9 * phase, { rel: 1e-5 });
  expect(await between({ name: "phase", lambda: 1e6 })).toBe(0);
  expectClose(await between({ name: "amplitude", lambda: 1e6 }), await between("fisherRao"), { rel: 1e-5 });
});

test.each([
  [
    "hellinger",
    [
      [1, 2],
      [3, -4],
    ],
    /hellinger cannot take curve "b" \(row 1\).*negative value -4 in column 1/,
  ],
  [
    "cosine",
    [
      [1, 2],
      [0, 0],
    ],
    /cosine cannot take curve "b".*zero everywhere/,
  ],
  [
    "correlation",
    [
      [0.1, 0.1],
      [1, 2],
    ],
    /curve "a".*is constant/,
  ],
  [
    "kullback",
    [
      [1, 2],
      [0, 4],
    ],
    /curve "b".*second sample.*0 in column 0/,
  ],
  [
    "canberra",
    [
      [1, 2],
      [-1, 4],
    ],
    /between curve "a".* and curve "b".* is not finite/,
  ],
  [
    "mahalanobis",
    [
      [1, 2],
      [3, 4],
    ],
    /2 curves of 2 points are too few/,
  ],
])("%s names the curve outside its domain", (metric, rows, message) =>
  expectNoLeak(() => expectError(() => read(curves(rows, { ids: ["a", "b"] }), { metric }), "OUT_OF_DOMAIN", message)),
);

test.each([
  [{ metric: "euclidian" }, "INVALID_OPTION", /unknown metric "euclidian"; did you mean "euclidean"/],
  [
    { metric: { name: "dtw", windw: 0.1 } },
    "UNKNOWN_OPTION",
    /metric dtw: unknown option "windw"; did you mean "window"/,
  ],
  [{ metric: "lp" }, "INVALID_OPTION", /p must be given/],
  [{ metric: { name: "points", at: [2] } }, "INVALID_OPTION", /at must be a list of positions from 0 to 1, got \[2\]/],
  [{ metric: null }, "INVALID_OPTION", /metric must be one of/],
  [{ metrik: "l2" }, "UNKNOWN_OPTION", /did you mean "metric"/],
  [[[1, 2]], "INVALID_INPUT", /y must be curves/],
])("%j is refused", (options, code, message) => expectError(() => read(curves(walks), options), code, message));

test.each(["l2", "pca", "fisherRao", "elastic", "podani"])("%s refuses a grid of one point", (metric) =>
  expectError(() => read(curves([[1], [3]]), { metric }), "INVALID_GRID", /needs at least 2 points.*euclidean/),
);

test("disposing a sample at any moment of a call gives the right answer or DISPOSED", () =>
  expectNoLeak(async () => {
    const outcomes = new Set();
    for (let ticks = 0; ticks < 200; ticks += 2) {
      const y = await derive(curves([[0, 2, 4]]));
      const outcome = read(curves([[1, 1, 1]]), y, { metric: "manhattan" }).then(String, (error) => error.code);
      for (let tick = 0; tick < ticks; tick++) await null;
      y.dispose();
      outcomes.add(await outcome);
    }
    expect(outcomes).toEqual(new Set(["DISPOSED", "3"]));
  }));

describe("large matrices", () => {
  test("one too large to hold is refused with its size and the way out", async () => {
    const x = curves(new Float32Array(200_000), { grid: [0, 1] });
    await expectError(() => distances(x), "TOO_LARGE", /100000 by 100000 distances take 37.3 GiB.*distanceBlocks/);
  });

  test.each(["l2", "pca", "podani"])("blocks of %s add up to the whole, with steady progress", async (metric) => {
    const x = curves(
      walks.with(
        4,
        walks[4].map(() => null),
      ),
    );
    const [rows, progress] = [[], []];
    await expectNoLeak(async () => {
      for await (const block of distanceBlocks(x, {
        metric,
        blockRows: 2,
        onProgress: (done) => progress.push(done),
      })) {
        expect(block.firstRow).toBe(rows.length);
        rows.push(...(await block.toArray()));
      }
    });
    expectClose(rows, await read(x, { metric }), { rel: 1e-5 });
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress.at(-1)).toBe(1);
  });

  test("leaving the loop, or aborting, frees everything", () =>
    expectNoLeak(async () => {
      for await (const block of distanceBlocks(curves(walks), { blockRows: 2 })) if (block.firstRow > 0) break;
      const stop = new AbortController();
      const options = { metric: "dtw", signal: stop.signal, onProgress: (done) => done > 0.2 && stop.abort() };
      await expectError(() => distances(curves(randomWalks(2, 200, 100)), options), "ABORTED", /distances: aborted/);
    }));

  test("every way of reading gives the same numbers, after the curves are gone", async () => {
    const x = await derive(curves(walks));
    using d = await distances(x);
    x.dispose();
    const expected = await d.toArray();
    const tensor = await d.toTensor();
    for (const values of [await d.toFloat32Array(), await d.toFloat64Array(), await tensor.data()]) {
      expectClose(values, expected, { rel: 1e-7 });
    }
    tensor.dispose();
  });
});
