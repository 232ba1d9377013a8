import { inspect } from "node:util";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { tensor1d, tensor2d } from "@tensorflow/tfjs-core";
import { describe, expect, test, vi } from "vitest";
import { runJob } from "../../src/core/job.js";
import { curves } from "../../src/index.js";
import { expectError } from "../support/check.js";
import { computed } from "../support/samples.js";

// prettier-ignore
const rows = [[1e6 + 0.1, 1e-300, -3], [4, NaN, 6]];

describe("curves", () => {
  test("keeps exact values, with null and NaN as gaps", async () => {
    const x = curves([rows[0], [4, null, 6]]);
    expect(await x.toArray()).toEqual(rows);
    expect(await x.toFloat64Array()).toEqual(Float64Array.from(rows.flat()));
    expect(x).toMatchObject({ length: 2, grid: [1, 2, 3], ids: [0, 1], domain: [1, 3], hasGaps: true });
    expect(x).toMatchObject({ interpolation: "linear", gridType: "number" });
  });

  test("reads every form of matrix, by row and by column", async () => {
    const grid = [0, 0.5, 2];
    const flat = [1, 2, 3, 4, 5, 6];
    const nested = [flat.slice(0, 3), flat.slice(3)];
    const tensor = tensor2d(nested);
    const typedRows = nested.map((row) => Float32Array.from(row));
    for (const values of [tensor, typedRows, Float32Array.from(flat), Float64Array.from(flat), Int16Array.from(flat)]) {
      expect(await curves(values, { grid }).toArray()).toEqual(nested);
    }
    for (const values of [tensor, nested, Float64Array.from(flat)]) {
      const columns = await curves(values, { grid: [0, 1], by: "column" }).toArray();
      expect(columns.map(String)).toEqual(["1,4", "2,5", "3,6"]);
    }
    tensor.dispose();
  });

  test("cannot be changed through what went in or what came out", async () => {
    const [values, grid, ids] = [Float64Array.of(1, 2), [0, 1], ["a"]];
    const x = curves(values, { grid, ids });
    [values[0], grid[0], ids[0]] = [9, -9, "b"];
    (await x.toFloat64Array())[1] = 9;
    (await x.toArray())[0][1] = 9;
    for (const list of [x.grid, x.ids, x.domain]) expect(() => (list[0] = 5)).toThrow(TypeError);
    expect([await x.toArray(), x.grid, x.ids]).toEqual([[[1, 2]], [0, 1], ["a"]]);
  });

  test("takes dates, to the millisecond", () => {
    const grid = [new Date("2024-02-28"), new Date("2024-02-29T12:00:00.001Z")];
    const x = curves([[1, 2]], { grid, domain: [new Date("2024-01-01"), new Date("2024-12-31")] });
    expect([x.gridType, x.grid, x.domain[0]]).toEqual(["date", grid.map(Number), Date.UTC(2024, 0, 1)]);
    expect(String(x)).toContain("in [2024-01-01, 2024-12-31]");
  });

  // prettier-ignore
  test.each([
    ["ragged rows", [[1, 2], [3]], {}, "SHAPE_MISMATCH", /^curves: row 1 has 1 values, but row 0 has 2/],
    ["no curves", [], {}, "INVALID_INPUT", /no curves/],
    ["dates around numbers", [[1, 2]], { domain: [new Date(0), new Date(9)] }, "INVALID_OPTION", /domain must be numbers/],
    ["a bare curve", [1, 2, 3], {}, "INVALID_INPUT", /one curve is written \[\[1, 2, 3\]\]/],
    ["an infinity", [[1, 2], [3, -Infinity]], {}, "INVALID_INPUT", /row 1, column 1 is -Infinity/],
    ["text", [[1, "2"]], {}, "INVALID_INPUT", /row 0, column 1 is "2"/],
    ["undefined", [[1, undefined]], {}, "INVALID_INPUT", /column 1 is undefined/],
    ["a promise", Promise.resolve([[1]]), {}, "INVALID_INPUT", /is an await missing/],
    ["a flat array without a grid", Float32Array.of(1, 2), {}, "SHAPE_MISMATCH", /needs the grid option/],
    ["a flat array cut short", Float32Array.of(1, 2, 3), { grid: [0, 1] }, "SHAPE_MISMATCH", /3 values are not a whole/],
    ["a short grid", [[1, 2, 3]], { grid: [0, 1] }, "SHAPE_MISMATCH", /grid has 2 points, but each curve has 3/],
    ["a falling grid", [[1, 2, 3]], { grid: [0, 2, 1] }, "INVALID_GRID", /grid\[2\] is 1 after 2/],
    ["a repeated point", [[1, 2]], { grid: [1, 1] }, "INVALID_GRID", /strictly increasing/],
    ["NaN in the grid", [[1, 2]], { grid: [0, NaN] }, "INVALID_GRID", /grid\[1\].*got NaN/],
    ["an invalid date", [[1]], { grid: [new Date("never")] }, "INVALID_GRID", /an invalid date/],
    ["dates among numbers", [[1, 2]], { grid: [0, new Date(5)] }, "INVALID_GRID", /mixes dates and numbers/],
    ["too few ids", [[1], [2]], { ids: ["a"] }, "SHAPE_MISMATCH", /1 ids for 2 curves/],
    ["a null id", [[1]], { ids: [null] }, "INVALID_INPUT", /ids\[0\].*got null/],
    ["a narrow domain", [[1, 2]], { domain: [1.5, 2] }, "INVALID_OPTION", /enclose the grid, from 1 to 2/],
    ["a misspelt option", [[1]], { gird: [1] }, "UNKNOWN_OPTION", /"gird"/],
    ["a misspelt rule", [[1]], { interpolation: "splin" }, "INVALID_OPTION", /did you mean "spline"/],
    ["a grid in place of options", [[1, 2]], [0, 1], "INVALID_OPTION", /options must be an object/],
  ])("refuses %s", (_, values, options, code, message) => expectError(() => curves(values, options), code, message));

  test("refuses a tensor that is not a live matrix", async () => {
    const tensor = tensor1d([1, 2]);
    await expectError(() => curves(tensor), "INVALID_INPUT", /shape \[2\]/);
    tensor.dispose();
    await expectError(() => curves(tensor), "DISPOSED", /after dispose/);
  });
});

describe("select", () => {
  const x = curves([...rows, [7, 8, 9]], { ids: ["a", "b", "c"], domain: [0, 5] });

  test("takes rows in any order, or booleans, with their ids and exact values", async () => {
    const picked = x.take([2, 0, 2]);
    expect(picked).toMatchObject({ ids: ["c", "a", "c"], domain: [0, 5], hasGaps: false });
    expect(await picked.toArray()).toEqual([[7, 8, 9], rows[0], [7, 8, 9]]);
    expect(await x.take([false, true, false]).toArray()).toEqual([rows[1]]);
    expect(curves(rows).take([1]).ids).toEqual([1]);
    expect(await x.take([]).toArray()).toEqual([]);
  });

  test("names a row that is not there", async () => {
    for (const row of [3, -1, 0.5, "a"])
      await expectError(() => x.take([0, row]), "INVALID_INPUT", /rows\[1\].*0 to 2/);
    await expectError(() => x.take([true]), "SHAPE_MISMATCH", /1 booleans for 3 rows/);
  });
});

describe("printing", () => {
  test("shows size, domain, gaps and a sparkline a curve", () => {
    // prettier-ignore
    const x = curves([[0, 1, 2, 7], [7, null, 3, 0]], { grid: [0, 0.25, 0.5, 1], ids: ["up", "down"] });
    const lines = ["2 curves on 4 points in [0, 1], 1 of 8 values missing", "id    curve", "up    ▁▂▃█", "down  █·▄▁"];
    expect(String(x)).toBe(lines.join("\n"));
    expect(inspect(x)).toBe(String(x));
  });

  test("stays short, and keeps control characters from the terminal", () => {
    const ids = Array.from({ length: 25 }, (_, i) => `\u001b[2J${i}`);
    const text = String(curves(new Float32Array(25_000), { ids, grid: Array.from({ length: 1000 }, (_, j) => j) }));
    expect(text).not.toContain("\u001b");
    expect(text.split("\n")).toHaveLength(13);
    expect(text).toMatch(/… and 15 more$/);
  });

  test("tells the ends of a narrow domain apart, and survives one beyond the last date", () => {
    expect(String(curves([[1, 2]], { grid: [2452450.125, 2452450.375] }))).toContain("[2452450.125, 2452450.375]");
    expect(String(curves([[1]], { grid: [new Date(0)], domain: [0, 1e17] }))).toContain("[1970-01-01, 1000");
  });

  test("draws a computed result", async () => {
    using x = await computed(curves([[0, 7]]));
    expect(String(x)).toMatch(/^1 curve on 2 points in \[1, 2\]\n.*\n.*▁█$/);
    expect(await x.format()).toMatch(/▁█$/);
  });
});

test("a forgotten result is freed on collection", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const tensorOf = (x) => runJob("test", undefined, [], async (job) => [(await x.dense(job, "float32")).values]);
  const [tensor] = await computed(curves([[1, 2]])).then(tensorOf);
  expect(tensor.isDisposed).toBe(false);
  await vi.waitFor(() => (collect(), expect(tensor.isDisposed).toBe(true)), { timeout: 60_000 });
});
