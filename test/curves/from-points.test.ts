import fc from "fast-check";
import { expect, test } from "vitest";
import { fromPoints } from "../../src/index.js";
import { expectClose, expectError } from "../support/check.js";

test("puts every value, exactly, at its point of the union", async () => {
  const value = fc.double({ noNaN: true, noDefaultInfinity: true });
  const curve = fc.uniqueArray(fc.tuple(fc.integer({ min: -9, max: 9 }), value), { selector: ([point]) => point });
  const lists = fc.array(curve, { minLength: 1 }).filter((list) => list.flat().length > 0);
  const property = fc.asyncProperty(lists, async (list) => {
    const x = fromPoints(list.map((pairs) => ({ grid: pairs.map(([t]) => t / 3), values: pairs.map(([, y]) => y) })));
    const union = [...new Set(list.flat().map(([t]) => t))].sort((a, b) => a - b);
    expect(x.grid).toEqual(union.map((t) => t / 3));
    expect(await x.toArray()).toEqual(list.map((pairs) => union.map((t) => new Map(pairs).get(t) ?? NaN)));
  });
  await fc.assert(property, { seed: 3, numRuns: 50 });
});

test("takes dates, ids, a domain and missing values", async () => {
  const [first, second] = [new Date("2020-03-01"), new Date("2020-03-02")];
  const list = [
    { grid: [], values: [] },
    { grid: [second, first], values: [null, 1] },
  ];
  const x = fromPoints(list, { ids: ["none", "one"], domain: [new Date(0), second], interpolation: "locf" });
  expect(x).toMatchObject({ gridType: "date", grid: [+first, +second], domain: [0, +second], interpolation: "locf" });
  expect([x.ids, (await x.toArray()).flat()]).toEqual([
    ["none", "one"],
    [NaN, NaN, 1, NaN],
  ]);
});

test("interpolates onto a grid while reading, by the sample's rule", async () => {
  const list = [
    { grid: [3, 1, 2], values: [30, 10, null] },
    { grid: [], values: [] },
  ];
  const grid = [0, 1, 2.5];
  expectClose(await fromPoints(list, { grid }).toArray(), [NaN, 10, 25, NaN, NaN, NaN], {});
  expectClose(await fromPoints(list, { grid, interpolation: "nocb" }).toArray(), [10, 10, 30, NaN, NaN, NaN], {});
});

test("keeps a huge, nearly empty union ragged, and the grid option reads the same curves", async () => {
  const list = Array.from({ length: 4000 }, (_, i) => {
    const grid = Float64Array.from({ length: 20 }, (_, j) => j + i / 4000);
    return { grid, values: grid.map((t) => 2 * t) };
  });
  const ragged = fromPoints(list);
  expect(ragged.grid).toHaveLength(80_000);
  expect((await ragged.toPoints())[3999].grid).toEqual(Array.from(list[3999].grid));
  expectClose(
    await fromPoints(list, { grid: [1, 10] })
      .take([3999])
      .toArray(),
    [2, 20],
    { abs: 1e-12 },
  );
});

const good = { grid: [1, 2], values: [1, 2] };
const twice = { grid: [2460000.125, 1, 2460000.125], values: [1, 2, null] };
const repeated = /curve "b" \(row 1\) has the point 2460000.125 twice, at row 1, position 0 and row 1, position 2/;

// prettier-ignore
test.each([
  ["a repeated point", [good, twice], { ids: ["a", "b"] }, "DUPLICATE_POINT", repeated],
  ["a repeated point, with a grid", [good, twice], { ids: ["a", "b"], grid: [1] }, "DUPLICATE_POINT", repeated],
  ["no curves", [], {}, "INVALID_INPUT", /one \{ grid, values \} a curve/],
  ["no points", [{ grid: [], values: [] }], {}, "INVALID_INPUT", /no curve has a point/],
  ["a bare array", [[1, 2]], {}, "INVALID_INPUT", /row 0 must be \{ grid, values \}/],
  ["unequal lengths", [good, { grid: [1], values: [1, 2] }], {}, "SHAPE_MISMATCH", /row 1 has 1 points but 2 values/],
  ["an infinity", [good, { grid: [1, 2], values: [1, Infinity] }], {}, "INVALID_INPUT", /row 1, position 1 is Infinity/],
  ["text", [{ grid: [1], values: ["1"] }], {}, "INVALID_INPUT", /position 0 is "1"/],
  ["a missing point", [good, { grid: [NaN], values: [1] }], {}, "INVALID_GRID", /row 1, position 0.*got NaN/],
  ["dates among numbers", [good, { grid: [new Date(0)], values: [1] }], {}, "INVALID_GRID", /mix dates and numbers/],
  ["dates for numbers", [good], { grid: [new Date(0)] }, "INVALID_OPTION", /grid must be numbers/],
])("refuses %s", (_, list, options, code, message) => expectError(() => fromPoints(list, options), code, message));
