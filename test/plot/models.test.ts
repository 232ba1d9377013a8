import { range } from "d3-array";
import { expect, test } from "vitest";
import * as fda from "../../src/index.js";
import * as plot from "../../src/plot/index.js";
import { expectError } from "../support/check.js";
import { labelledWaves } from "../support/labelled.js";
import { drawn, parseXml, textsOf } from "./svg.js";

const { rows, grid, labels, heights } = labelledWaves(1, 30, 20, 0.1);
const x = fda.curves(rows, { grid, ids: range(30).map((i) => `<i${i}>`) });
const count = (svg, name, tag) => drawn(svg, name, tag).length;

test("coefficient curves come with their band, one panel each", async () => {
  const one = await plot.plotCoefficients(await fda.fitRegression(x, heights));
  expect([count(one, "curves"), textsOf(one, "caption")]).toEqual([1, ["Pointwise 95% band."]]);
  const several = await plot.plotCoefficients(
    await fda.fitCurveRegression(x, { formula: "tree", data: { tree: labels }, seed: 1 }),
  );
  expect(textsOf(several, "subtitle")).toEqual(["(intercept)", "tree_elm", "tree_oak"]);
  await expectError(() => plot.plotCoefficients(x), "INVALID_INPUT", /expected the result of fitRegression/);
});

test("predictions, a pointwise test and a tuning show their numbers", async () => {
  const scatter = await plot.plotPredictions({ truth: [1, 2, 3], predictions: [1, 2, 6] });
  expect([count(scatter, "dot", "circle"), textsOf(scatter, "caption")[0]]).toEqual([
    3,
    expect.stringContaining("1.73"),
  ]);
  const result = await fda.pointwiseAnova(x, { groups: labels, seed: 1 });
  expect(count(await plot.plotPointwiseAnova(result), "rect", "rect")).toBe(result.intervals.length);
  const tuned = await fda.tune(fda.task(fda.table({ x, heights }), { target: "heights" }), {
    learner: fda.learners.knn(),
    grid: { k: [1, 9] },
    seed: 1,
  });
  expect(textsOf(await plot.plotTuning(tuned), "y-axis tick label")).toEqual(
    tuned.ranking.map(({ parameters }) => String(parameters.k)),
  );
});

test("a registration has three panels, and clusters one each with a centre, for each channel", async () => {
  const registration = await plot.plotRegistration(x, await fda.fitRegistration(x, { method: "shift" }));
  expect([textsOf(registration, "subtitle"), count(registration, "curves")]).toEqual([
    ["Before", "After", "Warps"],
    91,
  ]);
  const both = fda.channels({ a: x, b: x });
  for (const fit of [fda.fitKmeans, fda.fitHierarchy]) {
    const svg = await plot.plotClusters(both, await fit(both, { k: 3 }));
    expect([count(svg, "curves"), parseXml(plot.toSvg(svg)).texts]).toEqual([
      66,
      expect.arrayContaining(["Cluster 2 (10)", "<i3>"]),
    ]);
  }
  await expectError(
    async () => plot.plotClusters(x.take([0]), await fda.fitKmeans(x)),
    "SHAPE_MISMATCH",
    /fitted on 30/,
  );
});

test("a dendrogram keeps each cluster's leaves together, and outliers and scores are named", async () => {
  const leaves = textsOf(await plot.plotDendrogram(await fda.fitHierarchy(x), { label: labels }), "x-axis tick label");
  expect(leaves.filter((label, at) => label !== leaves[at - 1]).sort()).toEqual(["ash", "elm", "oak"]);
  const odd = fda.curves(
    rows.with(
      4,
      rows[4].map((value) => value + 40),
    ),
    { grid, ids: x.ids },
  );
  expect(textsOf(await plot.plotOutliers(await fda.fitOutliers(odd)), "text")).toEqual(["<i4>"]);
  expect(textsOf(await plot.plotFpca(await fda.fitFpca(odd), { kind: "scores", label: true }), "text")).toContain(
    "<i4>",
  );
});

test("a facet's domain orders the panels", async () => {
  const svg = await plot.plotGroupMeans(x, { facet: labels, plot: { fx: { domain: ["oak", "ash"] } } });
  expect([textsOf(svg, "text"), count(svg, "curves")]).toEqual([["oak", "ash"], 2]);
});

test("figure has the colours of the one-call plots, and glyph boxes hide nothing", async () => {
  const own = plot.figure({ marks: [await plot.spaghetti(x, { stroke: labels })] });
  expect(own.scale("color").range).toEqual(
    (await plot.plotCurves(x, { group: labels })).scale("color").range.concat(own.scale("color").range.slice(3)),
  );
  const glyphs = plot.figure({ marks: [await plot.capellini(x, { x: range(30), y: range(30) })] });
  expect(glyphs.querySelector('[aria-label="glyph boxes"]').getAttribute("fill")).toBe("none");
  expect(plot.sideBySide([own, glyphs]).getAttribute("width")).toBe("1280");
});
