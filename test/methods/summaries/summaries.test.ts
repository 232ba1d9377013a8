import { expect, test } from "vitest";
import * as fda from "../../../src/index.js";
import { expectClose, expectError } from "../../support/check.js";

const { boxplotStats, crossCorrelation, curves, depth, extractFeatures, pointwise } = fda;

// prettier-ignore
const x = curves([[1, 2, 4], [3, null, 0], [null, null, null], [2, 2, 2]], { ids: ["a", "b", "c", "d"] });

test("100,000 curves are ranked right, ties included", async () => {
  const n = 100_000;
  const distinct = (i) => (i * 7919) % n;
  const values = Float32Array.from({ length: 2 * n }, (_, at) => (at % 2 ? distinct(at >> 1) : distinct(at >> 1) % 10));
  const sample = curves(values, { grid: [0, 1] });
  const progress = [];
  const heights = await depth(sample, { method: "mhi", onProgress: (done) => progress.push(done) });
  const expected = heights.map((_, i) => ((distinct(i) + 1) / n + ((distinct(i) % 10) + 1) / 10) / 2);
  expectClose(heights, expected, { abs: 2e-7 });
  expect(progress.at(-1)).toBe(1);
  expect(await (await pointwise(sample)).median.toArray()).toEqual([[4.5, 49_999.5]]);
});

test("users' features see each curve's observed points in its own window", async () => {
  const features = { ["__proto__"]: (grid, values) => Number(`${grid.join("")}.${values.join("")}`), top: "max" };
  const result = await extractFeatures(x, { features, left: [2, 0, 0, 3] });
  expect(Object.entries(result)).toEqual([
    ["__proto__", [23.24, 13.3, NaN, 3.2]],
    ["top", [4, 3, NaN, 2]],
  ]);
  expect((await extractFeatures(x, { left: 1.2, right: 1.8 })).mean).toEqual([NaN, NaN, NaN, NaN]);
});

test("a short curve on a long grid keeps its slope and its correlation", async () => {
  const start = 1.7e12;
  const list = [
    [0, 1, 4],
    [3e10, 3e10 + 1, 3e10 + 4],
  ].map((own) => ({ grid: own.map((t) => start + t), values: [0, 2, 8] }));
  const sample = fda.fromPoints(list);
  expectClose((await extractFeatures(sample)).slope, [2, 2], { rel: 1e-6 });
  const [early, late] = await crossCorrelation(sample, await fda.power(sample, 2));
  expect(late).toBeCloseTo(early, 6);
});

test("a constant or empty curve has no correlation; another grid is interpolated", async () => {
  const line = curves([[0, 8]], { grid: [0, 4] });
  expectClose((await crossCorrelation(x, line)).slice(1), [-1, NaN, NaN], { abs: 1e-6 });
});

test("the boxplot takes the user's own depth and fences", async () => {
  const fence = ({ lower, upper }) => ({ lower: lower.fill(-Infinity), upper: upper.map((value) => value + 1) });
  const stats = await boxplotStats(x, { depth: async () => [1, 0, 9, 5], central: 0.1, fence });
  expect(stats).toMatchObject({ median: 3, central: [3], lower: [2, 2, 2], upperFence: [3, 3, 3], outliers: [0] });
  expect(await boxplotStats(x.take([0]))).toMatchObject({ median: 0, outliers: [], upper: [1, 2, 4] });
});

test("dividing by a feature passes over a curve that has none", async () => {
  const scaled = await fda.divide(x, (await extractFeatures(x)).max);
  expectClose(await scaled.toArray(), [0.25, 0.5, 1, 1, NaN, 0, NaN, NaN, NaN, 1, 1, 1], {});
});

async function* stream(...batches) {
  yield* batches;
}
const one = curves([[1, 2]]);
const apart = fda.fromPoints([1, 2].map((point) => ({ grid: [point], values: [0] })));
const fails = () => {
  throw new Error("mine");
};

// prettier-ignore
test.each([
  ["pointwise", [[[1]]], "INVALID_INPUT", /x must be curves/],
  ["pointwise", [[[1]], { statistics: ["median"] }], "INVALID_INPUT", /x must be curves/],
  ["pointwise", [x, { statistics: ["meen"] }], "INVALID_OPTION", /unknown statistic "meen"; did you mean "mean"/],
  ["pointwise", [x, { statistics: "mean" }], "INVALID_OPTION", /a list of names/],
  ["pointwise", [x, { quantiles: [0.5, 95] }], "INVALID_OPTION", /from 0 to 1, got \[0.5, 95\]/],
  ["pointwise", [stream(x), { statistics: ["median"] }], "INVALID_OPTION", /a stream gives only/],
  ["pointwise", [stream(x, one)], "INVALID_GRID", /batch at row 4 has 2 points where the first has 3/],
  ["pointwise", [stream()], "INVALID_INPUT", /no curves/],
  ["covariance", [one], "INVALID_INPUT", /at least two curves/],
  ["covariance", [curves([new Float32Array(20_000)])], "TOO_LARGE", /20000 by 20000 points takes 2.98 GiB/],
  ["depth", [x, { method: "MBD" }], "INVALID_OPTION", /unknown method "MBD"/],
  ["depth", [one], "INVALID_INPUT", /mbd needs two curves/],
  ["depth", [apart, { method: "fm" }], "INVALID_INPUT", /share a point; interpolate/],
  ["depth", [x.take([2]), { method: "fsd" }], "MISSING_VALUES", /no curve has a value/],
  ["boxplotStats", [x, { central: 50 }], "INVALID_OPTION", /at most 1, got 50/],
  ["boxplotStats", [x, { coef: 1, fence: fails }], "INVALID_OPTION", /coef must be left out/],
  ["boxplotStats", [x, { depth: () => [1] }], "SHAPE_MISMATCH", /must list 4 numbers, one a curve/],
  ["boxplotStats", [x, { depth: fails }], "INVALID_OPTION", /the depth function failed: mine/],
  ["boxplotStats", [x, { fence: () => undefined }], "SHAPE_MISMATCH", /lower must list 3 numbers/],
  ["boxplotStats", [x, { fence: ({ lower, upper }) => ({ lower: upper, upper: lower }) }], "INVALID_INPUT", /is above/],
  ["extractFeatures", [x, { features: ["constructor"] }], "INVALID_OPTION", /unknown feature "constructor"/],
  ["extractFeatures", [x, { features: [fails] }], "INVALID_OPTION", /or an object such as/],
  ["extractFeatures", [x, { features: { f: fails } }], "INVALID_OPTION", /"f", on curve "a" \(row 0\), failed: mine/],
  ["extractFeatures", [x, { features: { f: () => "1" } }], "INVALID_OPTION", /gave "1"/],
  ["extractFeatures", [x, { left: 3, right: 2 }], "INVALID_OPTION", /left is 3 and right is 2/],
  ["crossCorrelation", [x, x.take([0, 1])], "SHAPE_MISMATCH", /4 and 2 curves/],
  ["zoom", [x, { left: [1, 2] }], "SHAPE_MISMATCH", /left lists 2 points for 4 curves/],
  ["zoom", [x, { left: 7 }], "OUT_OF_DOMAIN", /spans \[1, 3\], lies in \[7, Infinity\]/],
  ["zoom", [x, { right: new Date(0) }], "INVALID_GRID", /right is given as dates/],
  ["split", [x], "INVALID_OPTION", /at must be the points/],
  ["split", [x, { at: [2.5, 1.5] }], "INVALID_GRID", /strictly increasing/],
  ["concat", [x], "INVALID_INPUT", /must be an array of curves/],
  ["concat", [[x, null]], "INVALID_INPUT", /samples\[1\] must be curves/],
  ["concat", [[x, curves([[1]], { interpolation: "locf" })]], "INVALID_INPUT", /"linear" and by "locf"/],
  ["combine", [[x, one]], "SHAPE_MISMATCH", /has 1 curves, not 4/],
  ["combine", [[x, x.take([1, 0, 2, 3])]], "INVALID_INPUT", /row 0 has the id "b" in pieces\[1\] but "a"/],
  ["add", [1, 2], "INVALID_INPUT", /a or b must be curves/],
  ["add", [x, NaN], "INVALID_INPUT", /b must be curves, a finite number.*got NaN/],
  ["add", [x, [1, 2, 3]], "SHAPE_MISMATCH", /3 numbers for 4 curves; for one number a point/],
  ["add", [[1, NaN, 1, 1], x], "INVALID_INPUT", /a\[1\], for curve "b" \(row 1\), is NaN/],
  ["add", [x, curves([[1]], { grid: [9] })], "OUT_OF_DOMAIN", /\[1, 3\] and \[9, 9\] do not meet/],
  ["add", [x, curves([[1]], { grid: [new Date(2)] })], "INVALID_GRID", /numbers and the other dates/],
  ["mapValues", [x], "INVALID_OPTION", /fn must be a name/],
  ["mapValues", [x, { fn: "random" }], "INVALID_OPTION", /unknown fn "random"/],
  ["mapValues", [x, { fn: () => undefined }], "INVALID_OPTION", /curve "a" \(row 0\) at 1.*undefined/],
  ["mapValues", [x, { fn: fails }], "INVALID_OPTION", /curve "a" \(row 0\) at 1.*failed: mine/],
])("%s refuses bad input (%#)", (name, args, code, message) =>
  expectError(() => fda[name](...args), code, new RegExp(`^${name}: .*${message.source}`)),
);

test("an operand in a basis reaches an end that it misses only by rounding", async () => {
  const line = await fda.fitBasis(curves([[0, 1, 2]], { grid: [0, 0.15, 0.3] }));
  using sum = await fda.add(curves([[1, 1, 1]], { grid: [0, 0.1 + 0.2, 0.4] }), line);
  expectClose(await sum.toArray(), [1, 3, NaN], { abs: 1e-5 });
});

test("curves with no point change nothing for a lone curve beside them", async () => {
  const lone = x.take([2, 0]);
  expect(await boxplotStats(lone)).toMatchObject({ median: 1, depths: [NaN, 1], upper: [1, 2, 4] });
  expectClose(await depth(lone, { method: "mhi" }), [NaN, 1], { abs: 1e-6 });
});
