import { describe, expect, test } from "vitest";
import { combine, concat, curves, fitBasis, split, zoom } from "../../src/index.js";
import { expectClose, expectError, expectNoLeak, randomWalks } from "../support/check.js";
import { computed, mapRows, valuesOf, withGaps } from "../support/samples.js";

const grid = [0, 1, 2, 4, 7, 8, 10];
const walks = mapRows(randomWalks(1, 3, 7), (value) => 1e6 + value);
const labels = { grid, ids: ["a", "b", "c"], domain: [-1, 11], interpolation: "locf" };

describe.each([
  ["host", async () => curves(withGaps(2, walks), labels)],
  ["computed", () => computed(curves(withGaps(2, walks), labels))],
  ["basis", () => fitBasis(curves(walks, labels), { k: 4 })],
])("%s curves", (_, make) => {
  test("zoom changes no value", () =>
    expectNoLeak(async () => {
      using x = await make();
      const rows = await x.toArray();
      using inner = await zoom(x, { left: 0.5, right: 7 });
      expect(inner).toMatchObject({ grid: [1, 2, 4, 7], domain: [0.5, 7], ids: x.ids, interpolation: x.interpolation });
      expect(await inner.toArray()).toEqual(rows.map((row) => row.slice(1, 5)));
      const left = [1, 5, 99];
      using own = await zoom(x, { left, right: 100 });
      expect(own.domain).toEqual([1, x.domain[1]]);
      expect(await own.toArray()).toEqual(
        mapRows(rows, (y, i, j) => (grid[j] >= left[i] ? y : NaN)).map((y) => y.slice(1)),
      );
    }));

  test("split and combine, and take and concat, give the sample back", () =>
    expectNoLeak(async () => {
      using x = await make();
      const rows = await x.toArray();
      const grids = { both: "0,1,2 2,4 7,8,10", left: "0,1,2 4 7,8,10", right: "0,1 2,4 7,8,10" };
      for (const [include, expected] of Object.entries(grids)) {
        const pieces = await split(x, { at: [2, 5], include });
        expect(pieces.map((piece) => piece.grid).join(" ")).toBe(expected);
        expect(pieces[1].domain).toEqual([2, 5]);
        using whole = await combine(pieces.toReversed());
        expect([await whole.toArray(), whole.grid, whole.domain, whole.ids]).toEqual([rows, grid, x.domain, x.ids]);
        for (const piece of pieces) piece.dispose();
      }
      const parts = [[0], [], [1, 2]].map((chosen) => x.take(chosen));
      using stacked = await concat(parts);
      expectClose(await stacked.toArray(), [await parts[0].toArray(), await parts[2].toArray()], {});
      expect(stacked.ids).toEqual(x.ids);
      for (const part of parts) part.dispose();
      await expectError(() => split(x, { at: [1, 4.5, 5] }), "OUT_OF_DOMAIN", /no point of the grid.*\[4.5, 5\]/);
    }));
});

test("concat joins grids and domains", async () => {
  const x = await concat([
    curves([[0.1, 0.2]], { grid: [0, 2] }),
    curves([[0.3, 0.4]], { grid: [2, 3], domain: [1, 9] }),
  ]);
  expect(x).toMatchObject({ grid: [0, 2, 3], domain: [0, 9], ids: [0, 1] });
  expectClose(await x.toArray(), [0.1, 0.2, NaN, NaN, 0.3, 0.4], {});
});

test("combine settles different values only when told how", async () => {
  const pieces = [curves([[1, 2]]), curves([[5, 6]], { grid: [2, 3] })];
  await expectError(() => combine(pieces), "DUPLICATE_POINT", /row 0 at 2 is 5 in pieces\[1\] but 2 in an earlier/);
  expect(await valuesOf(combine(pieces, { overlap: "first" }))).toEqual([[1, 2, 6]]);
  expect(await valuesOf(combine(pieces, { overlap: "last" }))).toEqual([[1, 5, 6]]);
});

test("dates zoom and split a grid of dates", async () => {
  const days = [1, 2, 3].map((day) => new Date(Date.UTC(2024, 0, day)));
  const x = curves([[1, 2, 3]], { grid: days });
  expect(await zoom(x, { left: days[1] })).toMatchObject({ gridType: "date", grid: days.slice(1).map(Number) });
  await expectError(() => split(x, { at: days[2] }), "OUT_OF_DOMAIN", /cut at 2024-01-03T00:00:00.000Z is not inside/);
  await expectError(() => concat([x, curves([[1]])]), "INVALID_GRID", /samples\[1\] has a grid of numbers/);
});
