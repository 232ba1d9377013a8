import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { curves } from "../../src/curves/index.js";
import { evaluateColumns, gather, nest, spread, table, toMatrix, unnest } from "../../src/table/index.js";
import { plain } from "../io/support.js";
import { expectClose, expectError } from "../support/check.js";

const visits = table({
  who: ["007", "7", "007", "7", "007"],
  day: [2, 1, 0, 0, 1],
  weight: [72.1, 60.3, 70, NaN, 71],
  sex: ["m", "f", "m", "f", "m"],
  pulse: [1, 2, 3, 4, 5],
});
const byDay = { id: "who", arg: "day" };

describe("nest", () => {
  test("ids are labels, rows come in any order, and constant columns are carried", async () => {
    const nested = await nest(visits, byDay);
    expect(await plain(nested)).toEqual({
      who: ["007", "7"],
      weight: {
        grid: [0, 1, 2],
        values: [
          [70, 71, 72.1],
          [NaN, 60.3, NaN],
        ],
      },
      sex: ["m", "f"],
      pulse: {
        grid: [0, 1, 2],
        values: [
          [3, 5, 1],
          [4, 2, NaN],
        ],
      },
    });
    expect(nested.curves("pulse").ids).toEqual(["007", "7"]);
    expect((await nest(table({ id: [20, 10], arg: [0, 0], y: [1, 2] }), { value: "y" })).curves().ids).toEqual([
      20, 10,
    ]);
  });

  test("each value column has its own options", async () => {
    const value = { weight: { grid: [0.5, 1.5] }, pulse: { domain: [-1, 9], interpolation: "locf" } };
    const nested = await nest(visits, { ...byDay, value });
    expectClose(await nested.curves("weight").toArray(), [70.5, 71.55, NaN, NaN], { abs: 1e-12 });
    expect(nested.curves("pulse")).toMatchObject({ domain: [-1, 9], interpolation: "locf", grid: [0, 1, 2] });
  });

  test("several id columns, dates, and a resolution", async () => {
    const days = [new Date("2024-01-01"), new Date("2024-01-02")];
    const dated = await nest(table({ a: [1, 1], b: ["u", "v"], arg: days, y: [1, 2] }), { id: ["a", "b"], value: "y" });
    expect(dated.curves()).toMatchObject({ ids: ["1_u", "1_v"], gridType: "date" });
    expect((await unnest(dated)).toColumns()).toEqual({ a: [1, 1], b: ["u", "v"], arg: days, y: [1, 2] });
    const jittered = table({ id: [1, 1, 2], arg: [0.299, -0.01, 0.31], y: [1, 2, 3] });
    expect((await nest(jittered, { resolution: 0.1 })).curves().grid).toEqual([0, 0.3]);
  });

  test("a repeated point is named, unless a rule is chosen", async () => {
    const twice = table({ id: ["a", "a", "a", "a", "a"], arg: [1, 2, 1, 1, 1], y: [NaN, 9, 1, 2, 6] });
    await expectError(
      () => nest(twice),
      "DUPLICATE_POINT",
      /"id" "a" has the point 1 twice, at row 0 and row 2.*duplicates: "mean"/,
    );
    for (const [duplicates, value] of Object.entries({ mean: 3, first: 1, last: 6 })) {
      expect(await (await nest(twice, { duplicates })).curves().toArray()).toEqual([[value, 9]]);
    }
  });

  test("a huge and nearly empty union stays ragged, unless a grid is given", async () => {
    const rows = Array.from({ length: 12000 }, (_, k) => k);
    const stamps = table({
      id: rows.map((k) => k >> 1),
      arg: rows.map((k) => (k % 2 ? 1 + k : -1 - k)),
      y: rows.map((k) => k % 2),
    });
    expect((await (await nest(stamps)).curves("y").toPoints())[1]).toMatchObject({ grid: [-3, 4], values: [0, 1] });
    expect((await nest(stamps, { grid: [0] })).length).toBe(6000);
  });

  test.each([
    [
      visits,
      { ...byDay, value: "weight" },
      "INVALID_INPUT",
      /"pulse" is not constant within "who" "007": it is 1 in row 0 and 3 in row 2/,
    ],
    [visits, { id: "who", arg: "sex" }, "INVALID_INPUT", /"sex" must hold numbers/],
    [visits, { id: "day", arg: "day" }, "INVALID_OPTION", /only one of/],
    [visits, {}, "UNKNOWN_COLUMN", /no column "id"/],
    [table({ id: ["a", null], arg: [1, 2], y: [1, 2] }), {}, "MISSING_VALUES", /missing in row 1/],
    [table({ id: [1, 1], arg: [1, NaN], y: [1, 2] }), {}, "INVALID_GRID", /missing in row 1, which has a value/],
    [visits, { ...byDay, signal: AbortSignal.abort() }, "ABORTED", /nest/],
  ])("bad input %# is named", (data, options, code, message) => expectError(() => nest(data, options), code, message));
});

describe("unnest", () => {
  test("undoes nest exactly", async () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true });
    const row = fc.record({
      y: number,
      who: fc.constantFrom("007", "7", "", "__proto__"),
      // Points that differ only by rounding would become one.
      t: fc.integer().map((t) => t / 7),
    });
    const rows = fc.uniqueArray(row, { minLength: 1, selector: ({ who, t }) => `${who} ${t}` });
    const property = fc.asyncProperty(rows, async (given) => {
      const long = table(given);
      const again = await unnest(await nest(long, { id: "who", arg: "t", value: "y" }));
      expect(again.names).toEqual(long.names);
      expect(again.sort(["who", "t"]).toRows()).toEqual(long.sort(["who", "t"]).toRows());
    });
    await fc.assert(property, { seed: 5, numRuns: 60 });
  });

  test("joins columns on different grids, adds ids, and keeps an empty curve", async () => {
    const data = table({
      a: curves(
        [
          [1, 2],
          [NaN, NaN],
        ],
        { grid: [0, 1] },
      ),
      b: curves([[3], [NaN]], { grid: [5] }),
    });
    const columns = { id: [0, 0, 0, 1], arg: [0, 1, 5, 0], a: [1, 2, NaN, NaN], b: [NaN, NaN, 3, NaN] };
    expect((await unnest(data)).toColumns()).toEqual(columns);
    const kept = await unnest(data, { columns: "a", gaps: "keep", arg: "t", id: false });
    expect(kept.toColumns()).toEqual({ t: [0, 1, 0, 1], a: [1, 2, NaN, NaN] });
  });
});

describe("gather", () => {
  const wide = (names) => table([Object.fromEntries(names.map((name, j) => [name, j]))]);

  test.each([
    [["x_1", "x_2"], "x", [1, 2]],
    [["X850.5", "X852", "X853.5"], "x", [850.5, 852, 853.5]],
    [["X.1", "X0", "X1"], "x", [-1, 0, 1]],
    [["850 nm", "852,5 nm"], "x", [850, 852.5]],
    [["Abs (850 nm)", "Abs (852 nm)"], "Abs", [850, 852]],
    [["400 cm-1", "404 cm-1"], "x", [400, 404]],
    [["h2o_-1.5", "h2o_1e-7", "h2o_2"], "h2o", [-1.5, 1e-7, 2]],
    [["NIR.1", "NIR.2"], "NIR", [1, 2]],
    [["co2.1", "co2.2", "co2.3"], "co2", [1, 2, 3]],
    [["day-1", "day-2", "day-3"], "day", [1, 2, 3]],
    [["t-2", "t-1", "t0"], "t", [-2, -1, 0]],
    [["00:30", "01:00"], "x", [0.5, 1]],
    [["cases_1970-01-02", "cases_1970-01-03"], "cases", [86400000, 172800000]],
    [["1/2/70", "1/13/70"], "x", [86400000, 12 * 86400000]],
  ])("guesses the name and grid of %j", async (names, name, grid) => {
    expect(await plain(await gather(wide(names)))).toEqual({ [name]: { grid, values: [names.map((_, j) => j)] } });
  });

  test("sorts a falling grid, finds several curves, and leaves other columns in place", async () => {
    expect(await plain(await gather(wide(["dose1", "a_9", "a_3", "dose2", "b_1", "b_2"])))).toEqual({
      dose1: [0],
      a: { grid: [3, 9], values: [[2, 1]] },
      dose2: [3],
      b: { grid: [1, 2], values: [[4, 5]] },
    });
  });

  test.each([
    [["jan", "jun"]],
    [{ prefix: "j" }],
    [{ from: "jan", to: "jun" }],
    [{ exclude: ["fat"] }],
    [(name) => name !== "fat"],
  ])("selects columns by %j", async (columns) => {
    const data = await gather(wide(["fat", "jan", "jun"]), { columns, name: "rain", grid: [1, 6] });
    expect(await plain(data)).toEqual({ fat: [0], rain: { grid: [1, 6], values: [[1, 2]] } });
  });

  test.each([
    [wide(["x_1", "x_1.0"]), {}, "DUPLICATE_POINT", /"x_1" and "x_1.0"/],
    [wide(["a", "b"]), {}, "INVALID_INPUT", /columns option/],
    [wide(["a", "b"]), { columns: { prefix: "z" } }, "UNKNOWN_COLUMN", /selects none/],
    [wide(["x_1", "x_2"]), { grid: [1] }, "SHAPE_MISMATCH", /1 points, but there are 2/],
    [wide(["1/2/2024", "1/3/2024"]), {}, "AMBIGUOUS_FILE", /dateOrder/],
    [table({ x_1: [1], x_2: ["oops"] }), {}, "INVALID_INPUT", /"x_2".*"oops" in row 0/],
  ])("bad input %# is named", (data, options, code, message) =>
    expectError(() => gather(data, options), code, message),
  );
});

describe("spread and evaluation", () => {
  const data = table({ fat: [22], soil: ["clay"], x: curves([[0, NaN, 4]], { grid: [0, 1, 2] }) });

  test("gather undoes spread exactly", async () => {
    const number = fc.double({ noNaN: true, noDefaultInfinity: true });
    const points = fc.uniqueArray(fc.tuple(number, fc.oneof(number, fc.constant(NaN))), {
      minLength: 2,
      selector: ([t]) => t + 0,
    });
    const property = fc.asyncProperty(points, fc.constantFrom("x", "X", "h2o", "a_1", "é b"), async (pairs, name) => {
      pairs.sort(([a], [b]) => a - b);
      const nested = table({ [name]: curves([pairs.map(([, y]) => y)], { grid: pairs.map(([t]) => t + 0) }) });
      expect(await plain(await gather(await spread(nested)))).toEqual(await plain(nested));
    });
    await fc.assert(property, { seed: 6, numRuns: 60 });
  });

  test("they take a separator, a grid and a rule", async () => {
    expect((await spread(data, { separator: "." })).toRows()).toEqual([
      { fat: 22, soil: "clay", "x.0": 0, "x.1": NaN, "x.2": 4 },
    ]);
    expect((await spread(data, { interpolation: "locf" })).numbers("x_1")).toEqual([0]);
    const halves = await evaluateColumns(data, { grid: { points: 5 } });
    expectClose(await halves.curves().toArray(), [0, 1, 2, 3, 4], { abs: 1e-6 });
    expectClose((await unnest(data, { grid: [0.5] })).numbers("x"), [1], { abs: 1e-6 });
    await expectError(() => spread(data.withColumns({ x_1: [0] })), "INVALID_INPUT", /"x_1"/);
  });

  test("toMatrix puts numbers and curves side by side", async () => {
    expect(await toMatrix(data)).toEqual({ names: ["fat", "x_0", "x_1", "x_2"], values: [[22, 0, NaN, 4]] });
    await expectError(() => toMatrix(data, { columns: ["soil"] }), "INVALID_INPUT", /must hold numbers/);
  });
});
