import { deviation, max, mean, median, min, quantile, sum, variance } from "d3-array";
import { afterEach, describe, expect, inject, test } from "vitest";
import { settings } from "../../../src/core/settings.js";
import * as fda from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../../support/check.js";
import { computed, mapRows, valuesOf, withGaps } from "../../support/samples.js";

const { boxplotStats, covariance, crossCorrelation, crossCovariance, curves, depth, extractFeatures, pointwise } = fda;

const times = [0, 1, 3, 4, 8, 9, 13];
const complete = randomWalks(1, 9, 7);
/** Scattered gaps, a curve with no point, a curve with one, and a point that a single curve has. */
const gappy = mapRows(withGaps(2, complete), (value, i, j) =>
  i === 3 || (i === 5 && j !== 2) || (j === 6 && i > 0) ? NaN : i === 5 || j === 6 ? complete[i][j] : value,
);

const present = (values) => values.filter((value) => !Number.isNaN(value));
const columnsOf = (rows) => rows[0].map((_, j) => rows.map((row) => row[j]));
const sharedPoints = (a, b) => [...a.keys()].filter((j) => !Number.isNaN(a[j] + b[j]));

/** Trapezoid weights on the chosen columns of `times`. */
const weightsOn = (own) =>
  own.map((_, k) =>
    own.length === 1 ? 1 : times[own[Math.min(k + 1, own.length - 1)]] - times[own[Math.max(k - 1, 0)]],
  );
const average = (values, weights) => sum(values, (value, k) => value * weights[k]) / sum(weights);

function plainCovariance(a, b) {
  const own = sharedPoints(a, b);
  const [meanA, meanB] = [a, b].map((values) => mean(own, (j) => values[j]));
  return own.length > 1 ? sum(own, (j) => (a[j] - meanA) * (b[j] - meanB)) / (own.length - 1) : NaN;
}

function plainCross(a, b) {
  const own = sharedPoints(a, b);
  const weights = weightsOn(own);
  const [p, q] = [a, b].map((row) =>
    own.map(
      (j) =>
        row[j] -
        average(
          own.map((k) => row[k]),
          weights,
        ),
    ),
  );
  const inner = (u, v) =>
    own.length > 1
      ? average(
          u.map((value, k) => value * v[k]),
          weights,
        )
      : NaN;
  return { covariance: inner(p, q), correlation: inner(p, q) / Math.sqrt(inner(p, p) * inner(q, q)) };
}

function plainDepth(rows, method) {
  const columns = columnsOf(rows).map(present);
  return rows.map((row) => {
    const own = sharedPoints(row, row);
    const scores = own.map((j) => {
      const n = columns[j].length;
      const highest = columns[j].filter((value) => value <= row[j]).length;
      const r = (highest + columns[j].filter((value) => value < row[j]).length + 1) / 2;
      const mbd = (4 * ((n - r) * (r - 1) + n - 1)) / (n * (n - 1));
      return { mbd, mhi: highest / n, fm: 2 * Math.min(highest / n, 1 - highest / n) }[method];
    });
    return average(
      scores,
      weightsOn(own).map((weight, k) => (columns[own[k]].length > 1 ? weight : 0)),
    );
  });
}

const budget = settings.memoryBudget;
afterEach(() => void (settings.memoryBudget = budget));

const onDevice = (rows, options) => computed(curves(rows, options));
const everywhere = [
  ["gaps, far from 0 in tiny units, on epoch times", gappy, curves, 1e6, 1e-30, 1.7e12, 1000],
  ["computed, in huge units, on a tiny grid", gappy, onDevice, -1e6, 1e30, 0, 1e-30],
];
const onProcessors = [
  ["complete", complete, curves, 0, 1, 0, 1],
  ["computed and complete, in tiny units", complete, onDevice, 0, 1e-30, -1e35, 1e30],
  ["gaps, a few values at a time", gappy, curves, 0, 1, 0, 1, 600],
];

describe.each([...everywhere, ...(inject("backend").startsWith("web") ? [] : onProcessors)])(
  "%s",
  (_, rows, make, level, unit, origin, step, memoryBudget = budget) => {
    const grid = times.map((t) => origin + step * t);
    const sample = (values) =>
      make(
        mapRows(values, (value) => (level + value) * unit),
        { grid },
      );
    const close = (actual, expected, change = (value) => value) =>
      expectClose(
        [actual].flat(2).map(change),
        [expected].flat(2).map((value) => value ?? NaN),
        { abs: 3e-6 },
      );
    const [asLevel, asSpread, asSquare] = [(y) => y / unit - level, (y) => y / unit, (y) => y / unit / unit];
    const check = (name, body) =>
      test(name, () =>
        expectNoLeak(async () => {
          settings.memoryBudget = memoryBudget;
          using x = await sample(rows);
          await body(x);
        }),
      );

    check("pointwise", async (x) => {
      const statistics = ["mean", "median", "min", "max", "sd", "var", "count"];
      const result = await pointwise(x, { statistics, quantiles: [0.9, 0.25] });
      expect(result.mean).toMatchObject({ length: 1, grid, domain: x.domain, ids: ["mean"] });
      expect(result.quantiles.ids).toEqual([0.9, 0.25]);
      const columns = columnsOf(rows).map(present);
      const each = (statistic) => columns.map((column) => statistic(column));
      for (const [name, plain] of Object.entries({ mean, median, min, max })) {
        close(await valuesOf(result[name]), each(plain), asLevel);
      }
      close(await valuesOf(result.sd), each(deviation), asSpread);
      close(await valuesOf(result.var), each(variance), asSquare);
      close(
        await valuesOf(result.count),
        each((column) => column.length),
      );
      close(
        await valuesOf(result.quantiles),
        [0.9, 0.25].map((p) => each((column) => quantile(column, p))),
        asLevel,
      );
    });

    check("features in a window", async (x) => {
      const result = await extractFeatures(x, { left: grid[1], right: grid[5] });
      const inside = rows.map((row) => row.slice(1, 6));
      for (const [name, plain] of Object.entries({ mean, median, min, max })) {
        close(
          result[name],
          inside.map((row) => plain(row)),
          asLevel,
        );
      }
      close(
        result.var,
        inside.map((row) => variance(row)),
        asSquare,
      );
      const slopes = inside.map((row) => {
        const own = row.map((value, j) => value * 0 + times[j + 1]);
        return plainCovariance(row, own) / plainCovariance(own, own);
      });
      close(result.slope, slopes, (slope) => (slope / unit) * step);
    });

    check("covariance and cross-correlation", async (x) => {
      const columns = columnsOf(rows);
      close(
        await covariance(x),
        columns.map((a) => columns.map((b) => plainCovariance(a, b))),
        asSquare,
      );
      const others = rows.toReversed();
      using y = await sample(others);
      close(
        await crossCorrelation(x, y),
        rows.map((row, i) => plainCross(row, others[i]).correlation),
      );
      using single = y.take([1]);
      close(
        await crossCovariance(single, x),
        rows.map((row) => plainCross(row, others[1]).covariance),
        asSquare,
      );
    });

    check("depth", async (x) => {
      for (const method of ["mbd", "mhi", "fm"]) close(await depth(x, { method }), plainDepth(rows, method));
      const kept = rows.filter((row) => present(row).length > 0);
      const filled = await valuesOf(
        fda.interpolate(curves(kept, { grid: times }), { grid: times, method: "fillExtend" }),
      );
      const weights = weightsOn([...times.keys()]);
      const norm = (row) =>
        Math.sqrt(
          average(
            row.map((value) => value ** 2),
            weights,
          ),
        );
      const expected = filled.map((row) => {
        const differences = filled
          .filter((other) => other !== row)
          .map((other) => row.map((value, j) => value - other[j]));
        return 1 - norm(row.map((_, j) => sum(differences, (d) => d[j] / norm(d)))) / filled.length;
      });
      close(
        await depth(x, { method: "fsd" }),
        rows.map((row) => expected[kept.indexOf(row)]),
      );
    });
  },
);

test("host values are ordered exactly: true ties are shared, and the last bit counts", async () => {
  const [tiny, eps] = [1e-40, Number.EPSILON];
  // prettier-ignore
  const rows = [[1 + eps, -1 - eps, 2 * tiny], [1, -1, 0], [1 + 2 * eps, -1 - eps, tiny], [1, 5, -0], [1e9, -1 - 2 * eps, 1]];
  const x = curves(rows, { grid: times.slice(0, 3) });
  for (const method of ["mbd", "mhi"]) expectClose(await depth(x, { method }), plainDepth(rows, method), { abs: 1e-6 });
  expect(await valuesOf((await pointwise(x)).median)).toEqual([[1 + eps, -1 - eps, tiny]]);
  expect((await extractFeatures(x, { features: ["median"] })).median).toEqual([2 * tiny, 0, tiny, 1, 1]);
});

test("a stream gives the moments of the joined sample, though its level drifts", () =>
  expectNoLeak(async () => {
    const rows = mapRows(gappy, (value, i) => 1e9 + value + 100 * Math.floor(i / 4));
    async function* batches() {
      for (let from = 0; from < rows.length; from += 4) yield curves(rows.slice(from, from + 4));
    }
    const result = await pointwise(batches());
    const columns = columnsOf(rows);
    expect(Object.keys(result)).toEqual(["mean", "sd", "var"]);
    expectClose(
      await valuesOf(result.mean),
      columns.map((column) => mean(column)),
      { abs: 1e-6 },
    );
    expectClose(
      await valuesOf(result.sd),
      columns.map((column) => deviation(column) ?? NaN),
      { abs: 1e-6 },
    );
    const expected = columns.map((a) => columns.map((b) => plainCovariance(a, b)));
    expectClose(await covariance(batches()), expected, { abs: 1e-4 });
  }));

test("curves in a basis are summarised by their values on the grid", async () => {
  using fit = await fda.fitBasis(curves(complete, { grid: times }), { k: 4 });
  const plain = curves(await fit.toArray(), { grid: times });
  const summaries = [
    async (x) => Object.values(await extractFeatures(x, { left: 1 })),
    async (x) => Promise.all(Object.values(await pointwise(x)).map(valuesOf)),
    async (x) => (await boxplotStats(x)).upperWhisker,
    (x) => crossCovariance(x, plain),
    covariance,
    depth,
  ];
  for (const summary of summaries) expectClose(await summary(fit), await summary(plain), { abs: 1e-5 });
});

test("the boxplot finds median, envelope, fences, whiskers and outliers", async () => {
  // prettier-ignore
  const rows = [[0, 1, 1], [0, 2, 2], [0, 3, 3], [0, 4, null], [0, 7, 5], [0, -9, 0], [null, null, null], [0, 6, 4]];
  for (using x of [curves(rows), await onDevice(rows)]) {
    expect(await boxplotStats(x)).toMatchObject({
      ...{
        median: 2,
        central: [2, 1, 3, 0],
        outliers: [5],
        medianValues: [0, 3, 3],
        lower: [0, 1, 1],
        upper: [0, 4, 3],
      },
      ...{ lowerFence: [0, -3.5, -2], upperFence: [0, 8.5, 6], lowerWhisker: [0, 1, 1], upperWhisker: [0, 7, 5] },
    });
    expect((await boxplotStats(x, { coef: 0, central: 1 })).outliers).toEqual([]);
  }
});

test("an abort at any step leaves nothing behind", async () => {
  using x = await onDevice(gappy);
  const calls = [
    (options) => pointwise(x, options),
    (options) => boxplotStats(x, options),
    (options) => depth(x, { method: "fsd", ...options }),
    (options) => covariance(x, options),
    (options) => extractFeatures(x, { left: 2, ...options }),
    (options) => crossCorrelation(x, x, options),
    (options) => fda.split(x, { at: [2, 4], ...options }),
    (options) => fda.mapValues(x, { fn: "exp", ...options }),
  ];
  for (const call of calls) {
    for (const checks of inject("backend") === "simd" ? [1, 2, 3, 4] : [3]) {
      let left = checks;
      const signal = {
        get aborted() {
          return left-- < 0;
        },
      };
      await expectNoLeak(() => expectError(() => call({ signal }), "ABORTED", /aborted/));
    }
  }
});
