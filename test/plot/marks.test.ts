import { describe, expect, test } from "vitest";
import { boxplotStats, curves, derive, table } from "../../src/index.js";
import {
  capellini,
  errorBand,
  figure,
  functionalBoxplot,
  lasagna,
  meatballs,
  Plot,
  spaghetti,
  trajectory,
} from "../../src/plot/index.js";
import { expectError, expectNoLeak, randomWalks } from "../support/check.js";
import { drawn, heatMap, points, textsOf, vertices } from "./svg.js";

const rowsOf = (text) => text.split("/").map((row) => row.trim().split(" ").map(Number));
const made = (text, options) => curves(rowsOf(text), options);
const draw = async (mark, options = {}) => figure({ ...options, marks: [await mark] });
/** Each path of a mark as text: "x,y x,y | x,y" has two subpaths. */
const shapes = (svg, name) =>
  drawn(svg, name).map((path) =>
    points(svg, path)
      .map((part) => part.join(" "))
      .join(" | "),
  );

const gappy = made("1 3 NaN 2 NaN 5 4 / 0 1 0 1 0 1 0");
const stations = table({
  place: ["a", "b", "c", "d"],
  region: ["west", "east", "west", "east"],
  lon: [0, 10, 20, 30],
  lat: [5, 1, 3, 1],
  temp: made("1 5 1 / 2 9 2 / 0 3 0 / 4 6 4"),
  rain: made("7 8 6 / 1 3 2 / 5 5 9 / 2 1 2"),
});

describe("spaghetti", () => {
  test("stops at gaps, and keeps a point between two gaps", async () => {
    const svg = await draw(spaghetti(gappy));
    expect(shapes(svg, "curves")[0]).toBe("1,1 2,3 | 4,2 | 6,5 7,4");
    expect(drawn(svg, "curves")[0].getAttribute("d")).toContain("h0");
    expect([svg.scale("x").domain, svg.scale("y").domain]).toEqual([
      [1, 7],
      [0, 5],
    ]);
  });

  test("bridges gaps on request, and evaluates on a grid", async () => {
    expect(shapes(await draw(spaghetti(gappy, { gaps: "bridge" })), "curves")[0]).toBe("1,1 2,3 4,2 6,5 7,4");
    expect(shapes(await draw(spaghetti(gappy, { grid: [1.5, 3, 6.5] })), "curves")[0]).toBe("1.5,2 3,2.5 6.5,4.5");
  });

  test("shares scales, colours and facets with Plot's own marks", async () => {
    const mark = await spaghetti(stations, { curve: "temp", stroke: "region", fx: "region", title: "place" });
    const svg = figure({ marks: [mark, Plot.dot([{ at: "north" }], { x: 9, y: -4, fill: "at" })] });
    expect([svg.scale("x").domain, svg.scale("y").domain]).toEqual([
      [1, 9],
      [-4, 9],
    ]);
    const facets = [...svg.querySelector('[aria-label="curves"]').children];
    expect(facets.map((facet) => facet.textContent)).toEqual(["bd", "ac"]);
    expect(facets[1].firstChild.getAttribute("stroke")).toBe(svg.scale("color").apply("west"));
    expect(textsOf(svg, "legend")).toEqual(["east", "north", "west"]);
  });

  test("draws in Plot.plot as in figure", async () => {
    const marks = [await spaghetti(gappy)];
    const svg = Plot.plot({ document: figure({ marks }).ownerDocument, marks });
    expect(shapes(svg, "curves")[0]).toBe("1,1 2,3 | 4,2 | 6,5 7,4");
  });

  test("follows logarithmic, percent and date scales", async () => {
    const logarithmic = await draw(spaghetti(made("0 2 100 4")), { y: { type: "log" } });
    expect(logarithmic.scale("y").domain).toEqual([2, 100]);
    expect(vertices(drawn(logarithmic, "curves")[0])[0]).toHaveLength(3);
    expect(shapes(await draw(spaghetti(made("0.1 0.5")), { y: { percent: true } }), "curves")).toEqual(["1,10 2,50"]);
    const grid = [new Date("2020-01-01"), new Date("2020-07-01")];
    expect((await draw(spaghetti(made("1 2", { grid })))).scale("x")).toMatchObject({ type: "utc", domain: grid });
  });

  test("drops points only where the line stays within a quarter of a pixel", async () => {
    const wave = Array.from({ length: 3000 }, (_, j) => Math.sin(j / 200) + (j === 1234 ? 0.5 : 0));
    for (const row of [wave, randomWalks(1, 1, 3000)[0]]) {
      const svg = await draw(spaghetti(curves([row])));
      const [line] = vertices(drawn(svg, "curves")[0]);
      expect(line.length).toBeLessThan(row === wave ? 300 : 3000);
      const distance = ([x, y], [ax, ay], [bx, by]) => {
        const share = Math.max(
          0,
          Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0),
        );
        return Math.hypot(x - ax - share * (bx - ax), y - ay - share * (by - ay));
      };
      const [toX, toY] = [svg.scale("x").apply, svg.scale("y").apply];
      const errors = row.map((value, j) => {
        const point = [toX(j + 1), toY(value)];
        const k = Math.max(
          1,
          line.findIndex(([x]) => x >= point[0] - 0.06),
        );
        return Math.min(
          ...[k, Math.min(k + 1, line.length - 1)].map((end) => distance(point, line[end - 1], line[end])),
        );
      });
      expect(Math.max(...errors)).toBeLessThan(0.25);
    }
  });
});

test("meatballs mark the observed points, with or without lines", async () => {
  const svg = await draw(meatballs(gappy, { r: 4 }));
  expect(shapes(svg, "points")[0]).toBe("1,1 | 2,3 | 4,2 | 6,5 | 7,4");
  expect(svg.querySelector('[aria-label="points"]').getAttribute("stroke-width")).toBe("8");
  expect(shapes(svg, "curves")[0]).toBe("1,1 2,3 4,2 6,5 7,4");
  expect(drawn(await draw(meatballs(gappy, { lines: false })), "curves")).toEqual([]);
});

test("an error band breaks at a gap of either curve, and repeats a single curve", async () => {
  const svg = await draw(errorBand([made("0 0 0 0 0"), made("1 2 NaN 3 4 / 5 5 5 5 5")]));
  expect(shapes(svg, "bands")).toEqual(["1,0 2,0 2,2 1,1 | 4,0 5,0 5,4 4,3", "1,0 5,0 5,5 1,5"]);
});

test("a trajectory pairs values by argument, also across grids", async () => {
  const svg = await draw(trajectory(stations, { curves: ["temp", "rain"] }));
  expect(shapes(svg, "trajectories")[0]).toBe("1,7 5,8 1,6");
  expect(textsOf(svg, "x-axis label")).toEqual(["temp"]);
  const pair = [made("0 4", { grid: [0, 2] }), made("1 5 2 9", { grid: [0, 1, 2, 3] })];
  expect(shapes(await draw(trajectory(pair)), "trajectories")).toEqual(["0,1 2,5 4,2"]);
});

describe("functionalBoxplot", () => {
  const x = made("0 1 0 / 1 2 1 / 2 3 2 / 3 4 3 / 4 5 4 / 5 6 5 / 6 40 6");

  test("draws what boxplotStats finds", async () => {
    const svg = await draw(functionalBoxplot(x, { central: 0.4 }));
    expect(await boxplotStats(x, { central: 0.4 })).toMatchObject({ median: 3, outliers: [6], lower: [2, 3, 2] });
    expect(shapes(svg, "bands")).toEqual(["1,2 2,3 3,2 3,4 2,5 1,4"]);
    expect(shapes(svg, "curves")).toEqual(["1,0 2,1 3,0", "1,5 2,6 3,5", "1,6 2,40 3,6", "1,3 2,4 3,3"]);
  });

  test("turns, hides outliers, and takes the user's depth and fences", async () => {
    const turned = await draw(functionalBoxplot(x, { orientation: "horizontal", outliers: false }));
    expect(shapes(turned, "curves")).toEqual(["0,1 1,2 0,3", "5,1 6,2 5,3", "3,1 4,2 3,3"]);
    expect(drawn(await draw(functionalBoxplot(x, { coef: 100 })), "curves")).toHaveLength(3);
    const depth = () => [7, 6, 5, 4, 3, 2, 1];
    const own = await draw(functionalBoxplot(x, { depth, fence: ({ lower, upper }) => ({ lower, upper }) }));
    expect(drawn(own, "curves", "title").map((title) => title.textContent)).toEqual(["4", "5", "6", "0"]);
  });

  test("makes one box a group, in the group's colour", async () => {
    const group = ["a", "b", "a", "b", "a", "b", "b"];
    const svg = await draw(functionalBoxplot(x, { fill: group, depth: "fm" }));
    expect(drawn(svg, "bands").map((band) => band.getAttribute("fill"))).toEqual(
      ["a", "b"].map(svg.scale("color").apply),
    );
    const medians = drawn(
      await draw(functionalBoxplot(x.take([0, 1, 2, 3, 4, 5]), { group: group.slice(0, 6) })),
      "curves",
      "title",
    );
    expect(medians.map((title) => title.textContent)).toEqual(["2", "3"]);
  });
});

describe("lasagna", () => {
  const color = { scheme: "viridis" };
  const labels = (svg) =>
    drawn(svg, "y-axis tick label", "text")
      .map((text) => [Number(text.getAttribute("transform").match(/,(.*)\)/)[1]), text.textContent])
      .sort(([a], [b]) => a - b)
      .map(([, text]) => text)
      .join("");

  test("colours each cell on an uneven grid, and leaves gaps clear", async () => {
    const svg = await draw(lasagna(made("1 NaN 3 / 4 5 6", { grid: [0, 1, 9] })), { color });
    const [at, { apply }] = [heatMap(svg), svg.scale("color")];
    expect([at(0, -0.5), at(4.9, -0.5), at(5.1, -0.5), at(4.9, -1.5)]).toEqual([apply(1), null, apply(3), apply(5)]);
  });

  test("orders by group, then column, then curve, with labels and lines in step", async () => {
    const options = { curve: "temp", label: "place" };
    const svg = await draw(lasagna(stations, { ...options, group: "region", sort: "lat", sortByCurve: "max" }), {
      color,
    });
    expect(labels(svg)).toBe("dbca");
    expect([0.5, 1.5, 2.5, 3.5].map((y) => heatMap(svg)(2, -y))).toEqual([6, 9, 3, 5].map(svg.scale("color").apply));
    expect(drawn(svg, "rule", "line").map((line) => Number(line.getAttribute("y1")))).toEqual([
      svg.scale("y").apply(-2),
      svg.scale("y").apply(-2),
    ]);
    expect(textsOf(svg, "text")).toEqual(["east", "west"]);
    const first = (_grid, values) => values[0];
    expect(labels(await draw(lasagna(stations, { ...options, sortByCurve: first, reverse: true })))).toBe("dbac");
    expect(
      drawn(await draw(lasagna(stations, { ...options, group: "region", separators: false })), "rule", "line"),
    ).toEqual([]);
  });

  test("gives each facet its own rows", async () => {
    const svg = await draw(lasagna(stations, { curve: "temp", fy: "region" }), { color });
    const tops = [...svg.querySelectorAll("image")].map((image) => heatMap(svg, image)(2, -0.5));
    expect(tops).toEqual([9, 5].map(svg.scale("color").apply));
  });

  test("averages the curves that share a pixel rather than drop some", async () => {
    const stripes = curves(Array.from({ length: 4000 }, (_, i) => [i % 2, i % 2]));
    const svg = await draw(lasagna(stripes), { color, height: 100, marginTop: 0, marginBottom: 0 });
    // A pixel holds 20 or 21 curves.
    expect([10 / 21, 0.5, 11 / 21].map(svg.scale("color").apply)).toContain(heatMap(svg)(1, -2000));
  });
});

test("capellini glyphs have their size, position, range and guides", async () => {
  const options = { curve: "temp", x: "lon", y: "lat", size: [40, 100] };
  const svg = await draw(capellini(stations, { ...options, referenceLines: [4.5, 50] }));
  const [x, y] = [Math.round(svg.scale("x").apply(10)), Math.round(svg.scale("y").apply(1))];
  const second = (plot, name) =>
    vertices(drawn(plot, name)[1])
      .flat()
      .map(([px, py]) => `${Math.round(px - x)},${Math.round(y - py)}`)
      .join(" ");
  expect(second(svg, "glyph boxes")).toBe("-20,50 20,50 20,-50 -20,-50");
  expect(second(svg, "reference lines")).toBe("-20,0 20,0");
  expect(second(svg, "glyphs")).toBe("-20,-24 0,44 20,-24");
  const bare = await draw(capellini(stations, { ...options, boxes: false, referenceLines: false, sharedRange: false }));
  expect(second(bare, "glyphs")).toBe("-20,-44 0,44 20,-44");
  expect([...drawn(bare, "glyph boxes"), ...drawn(bare, "reference lines")]).toEqual([]);
});

test("every mark takes a grid and curves on the device, frees its tensors, and can be aborted", async () => {
  using x = await derive(curves(randomWalks(2, 6, 30)));
  const at = [1, 2, 3, 4, 5, 6];
  const marks = [spaghetti, meatballs, functionalBoxplot, lasagna].map((mark) => (options) => mark(x, options));
  for (const mark of [...marks, (options) => errorBand([x, x], options)]) {
    await expectNoLeak(async () => {
      const [left, right] = (await draw(mark({ grid: [10, 11, 12] }))).scale("x").domain;
      expect(left >= 9.5 && left <= 10 && right >= 12 && right <= 12.5).toBe(true);
    });
    await expectError(() => mark({ signal: AbortSignal.abort() }), "ABORTED", /aborted/);
  }
  const glyphs = await draw(capellini(x, { x: at, y: at, grid: [10, 20] }));
  expect(vertices(drawn(glyphs, "glyphs")[0])[0]).toHaveLength(2);
});

test.each([
  [() => spaghetti(stations), "UNKNOWN_COLUMN", /^spaghetti: the table has 2 curve columns/],
  [() => spaghetti(stations, { curve: "temp", stroke: "regoin" }), "UNKNOWN_COLUMN", /stroke is "regoin".*"region"/],
  [() => spaghetti(gappy, { stroke: ["a"] }), "SHAPE_MISMATCH", /stroke has 1 values for 2 curves/],
  [() => spaghetti(gappy, { colour: "red" }), "UNKNOWN_OPTION", /"colour"/],
  [() => spaghetti([[1, 2]]), "INVALID_INPUT", /must be curves/],
  [() => meatballs(gappy, { grid: [2, 1] }), "INVALID_GRID", /^meatballs: .*increasing/],
  [() => errorBand(stations), "INVALID_OPTION", /curves must be the names of two curve columns/],
  [() => errorBand([gappy, stations.curves("temp")]), "SHAPE_MISMATCH", /2 and 4 curves/],
  [() => capellini(gappy, { x: [1, 2] }), "INVALID_OPTION", /y must be/],
  [() => lasagna(gappy, { sortByCurve: "maen" }), "INVALID_OPTION", /^lasagna: .*"mean"/],
  [() => figure({ marks: [spaghetti(gappy)] }), "INVALID_OPTION", /await/],
])("bad input %# is named", (work, code, message) => expectError(work, code, message));

test("dodging parts glyphs that overlap, with their labels, and leaves the others", async () => {
  const options = { curve: "temp", x: [1, 1, 1.01, 9], y: [1, 1, 1, 9], label: "place", dodge: true };
  const svg = await draw(capellini(stations, options), { x: { domain: [0, 10] }, y: { domain: [0, 10] } });
  const corners = drawn(svg, "glyph boxes").map((box) => vertices(box)[0][0]);
  for (const [k, [x, y]] of corners.entries()) {
    for (const [u, v] of corners.slice(0, k)) expect(Math.abs(x - u) >= 36 || Math.abs(y - v) >= 24).toBe(true);
    expect(drawn(svg, "text", "text")[k].getAttribute("transform")).toBe(`translate(${x + 18},${y + 12})`);
  }
  expect(corners[3][0] + 18).toBe(Math.round(svg.scale("x").apply(9)));
  expect(
    drawn(svg, "leaders")
      .map((leader) => leader.getAttribute("d"))
      .join(),
  ).toContain(`L${svg.scale("x").apply(1).toFixed(1)}`);
});
