import { describe, expect, test } from "vitest";
import { curves } from "../../src/curves/index.js";
import { derive } from "../../src/methods/calculus/derive.js";
import { adviceAsFlags } from "../../src/table/advice.js";
import { summarize, table } from "../../src/index.js";
import { contentOf, plain } from "../io/support.js";
import { expectClose, expectError, expectNoLeak } from "../support/check.js";

const heights = [
  [1, 2, 4],
  [0.1, NaN, 3],
  [5, 5, 5],
  [3, 4, 8],
];
const plants = () =>
  table({
    soil: ["sand", "clay", null, "sand"],
    dose: [2, NaN, 1, 1],
    height: curves(heights, { grid: [0, 1, 3], ids: ["a", "b", "c", "d"], domain: [0, 4], interpolation: "locf" }),
  });

describe("making a table", () => {
  test("rows give typed columns, and absent fields are missing", async () => {
    const day = new Date("2024-01-02");
    const data = table([
      { name: "a", wet: true, day, x: [1, 2] },
      { dose: 2, x: [3, null] },
    ]);
    expect(data.names.map((name) => data.typeOf(name))).toEqual(["string", "boolean", "date", "curves", "number"]);
    expect(await plain(data)).toEqual({
      name: ["a", null],
      wet: [true, null],
      day: [day, null],
      x: {
        grid: [1, 2],
        values: [
          [1, 2],
          [3, NaN],
        ],
      },
      dose: [NaN, 2],
    });
  });

  test("cells with their own points meet on the union", async () => {
    const data = table({ x: [{ grid: [2, 0], values: [5, 1] }, null, { grid: [1], values: [7] }] });
    expect((await plain(data)).x).toEqual({
      grid: [0, 1, 2],
      values: [
        [1, NaN, 5],
        [NaN, NaN, NaN],
        [NaN, 7, NaN],
      ],
    });
  });

  test("rows and columns turn back into the same table", async () => {
    for (const again of [table(plants().toRows()), table(plants().toColumns())]) {
      expect(await plain(again)).toEqual(await plain(plants()));
      expect(again.curves()).toMatchObject({ ids: ["a", "b", "c", "d"], domain: [0, 4], interpolation: "locf" });
    }
  });

  test("its JSON reads back", async () => {
    expect(await contentOf(JSON.stringify(plants()))).toEqual(await plain(plants()));
    const computed = table({ slopes: await derive(curves(Float32Array.of(1, 2), { grid: [0, 1] })) });
    await expectError(() => JSON.stringify(computed), "INVALID_INPUT", /spread/);
  });

  test("rows of computed curves turn back too", async () => {
    const slopes = await derive(curves([heights[0], heights[3]]));
    const again = table(table({ slopes }).toRows().reverse());
    expect(await again.curves().toArray()).toEqual((await slopes.toArray()).reverse());
  });

  test("it copies its input, and any text can name a column", () => {
    const dose = [1, 2];
    const data = table(
      Object.fromEntries([
        ["__proto__", dose],
        ["constructor", ["a", "b"]],
      ]),
    );
    dose[0] = 9;
    expect(Object.entries(data.filter((row) => row["__proto__"] === 1).toRows()[0])).toEqual([
      ["__proto__", 1],
      ["constructor", "a"],
    ]);
  });

  test.each([
    [() => table({ a: [1, 2], b: [1] }), "SHAPE_MISMATCH", /"b" has 1 rows, but the table has 2/],
    [() => table([{ a: 1 }, { a: "2" }]), "INVALID_INPUT", /"a" holds "2" in row 1, but row 0 holds 1/],
    [() => table([[1, 2]]), "INVALID_INPUT", /row 0 must be an object/],
    [() => table([{ x: [1, 2] }, { x: [1] }]), "SHAPE_MISMATCH", /row 1 of column "x" has 1 values/],
    [() => plants().column("soyl"), "UNKNOWN_COLUMN", /did you mean "soil"/],
    [() => plants().numbers("soil"), "INVALID_INPUT", /"sand" in row 0/],
    [() => plants().sort("height"), "INVALID_INPUT", /sort: column "height"/],
    [() => plants().filter(async () => true), "INVALID_INPUT", /a promise/],
    [() => plants().rename({ soil: "dose" }), "INVALID_INPUT", /distinct/],
    [() => plants().withColumns({ z: [1] }), "SHAPE_MISMATCH", /the table has 4/],
  ])("bad input %# is named", (work, code, message) => expectError(work, code, message));
});

describe("verbs keep curves with their rows", () => {
  test("filter and take", async () => {
    const sandy = plants().filter((row) => row.soil === "sand");
    expect(await sandy.curves().toArray()).toEqual([heights[0], heights[3]]);
    expect(
      plants()
        .filter((row) => row.height.hasGaps)
        .curves().ids,
    ).toEqual(["b"]);
    expect(plants().take([3, 3, 0]).curves().ids).toEqual(["d", "d", "a"]);
    expect(String(plants().filter(() => false))).toMatch(/^0 rows, 3 columns/);
  });

  test("sort is stable and puts missing cells last", () => {
    expect(plants().sort("dose").curves().ids).toEqual(["c", "d", "a", "b"]);
    expect(plants().sort("dose", { descending: true }).curves().ids).toEqual(["a", "c", "d", "b"]);
    expect(
      plants()
        .sort(["soil", "dose"], { descending: [true, false] })
        .curves().ids,
    ).toEqual(["d", "a", "b", "c"]);
    expect(
      plants()
        .sort((_, index) => -index)
        .curves().ids,
    ).toEqual(["d", "c", "b", "a"]);
  });

  test("columns are added, replaced in place, chosen and renamed", () => {
    const data = plants().withColumns({ soil: [1, 2, 3, 4], twice: (row) => 2 * row.dose });
    expect(data.names).toEqual(["soil", "dose", "height", "twice"]);
    expect(data.numbers("twice")).toEqual([4, NaN, 2, 2]);
    expect(data.drop(["dose"]).select(["twice", "soil"]).rename({ soil: "n" }).toRows()[3]).toEqual({ twice: 2, n: 4 });
  });

  test("groups come in order of appearance, missing keys included", () => {
    const groups = plants().groupBy("soil");
    expect(groups.map(({ key, rows }) => [key.soil, rows])).toEqual([
      ["sand", [0, 3]],
      ["clay", [1]],
      [null, [2]],
    ]);
    expect(groups[0].table.curves().ids).toEqual(["a", "d"]);
  });
});

describe("summarize", () => {
  test("gives a mean curve a group", async () => {
    const means = await summarize(plants(), { by: "soil" });
    expect(means.drop(["height"]).toColumns()).toEqual({
      soil: ["sand", "clay", null],
      count: [2, 1, 1],
      dose: [1.5, NaN, 1],
    });
    expectClose(await means.curves().toArray(), [[2, 3, 6], heights[1], heights[2]], { abs: 1e-6 });
    expect(means.curves().ids.slice(0, 2)).toEqual(["sand", "clay"]);
  });

  test("takes statistics and functions", async () => {
    const summaries = {
      top: ["height", "max"],
      sd: ["dose", "sd"],
      last: (group) => group.curves().take([3]),
      n: "count",
    };
    const all = await plain(await summarize(plants(), { summaries }));
    expectClose([all.top.values, all.sd, all.last.values, all.n], [[5, 5, 8], Math.sqrt(1 / 3), heights[3], 4], {
      abs: 1e-6,
    });
    await expectError(() => summarize(plants(), { summaries: { m: ["dose", "meen"] } }), "INVALID_OPTION", /"mean"/);
  });
});

test("a table has its own hold on computed curves", () =>
  expectNoLeak(async () => {
    const slopes = await derive(curves([heights[0], heights[3]]));
    const data = table({ group: ["u", "v"], slopes });
    slopes.dispose();
    const [first, means] = [data.take([0]), await summarize(data, { by: "group" })];
    expect(await data.format()).toMatch(/u +[▁-█]{3}\nv +[▁-█]{3}/);
    data.dispose();
    expectClose(await first.curves().toArray(), [0.5, 1.5, 2.5], { abs: 1e-5 });
    await expectError(() => data.column("group"), "DISPOSED", /the table/);
    for (const made of [first, means]) made.dispose();
  }));

test("it prints sparklines, and text stays harmless", () => {
  expect(String(plants().withColumns({ soil: ["\u001b[2J", "b", null, "d"] })).split("\n")).toEqual([
    "4 rows, 3 columns",
    "soil       dose  height [0, 4]",
    "\\u001b[2J     2  ▂▃▄",
    "b            NA  ▁·▄",
    "NA            1  ▅▅▅",
    "d             1  ▄▄█",
  ]);
});

test("advice turns into flags, and quoted text does not", () => {
  const message =
    'cell "{ fill: true }": pass { dateOrder: "dmy" } or { header: false } or { decimal: "," } or { skipRows: 2 }';
  expect(adviceAsFlags(message)).toBe(
    'cell "{ fill: true }": pass --date-order dmy or --no-header or --decimal "," or --skip-rows 2',
  );
});
