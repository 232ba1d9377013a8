import { expect } from "vitest";
import { seededRandom } from "../../src/core/random.js";
import { curves, fromPoints } from "../../src/index.js";
import { expectClose, randomWalks } from "../support/check.js";

export const grid = Array.from({ length: 16 }, (_, j) => j / 4);

/** Positive curves, of which every second has a bump. */
export function sampleRows(seed, count) {
  return randomWalks(seed, count, grid.length).map((row, i) =>
    row.map((value, j) => 6 + value + (i % 2) * Math.exp(-((grid[j] - 2) ** 2))),
  );
}

/** The same rows in each way that they can arrive. Each function makes a sample of the rows that it is given. */
export function arrivals(rows) {
  const random = seededRandom(7);
  const holed = rows.map((row, i) => row.map((value, j) => (i > 0 && j % 5 && random.uniform() < 0.4 ? NaN : value)));
  const own = holed.map((row, i) => {
    const kept = [...row.keys()].filter((j) => !Number.isNaN(row[j]));
    const shift = (j) => (j % 15 && i % 2 ? 0.03 * i : 0);
    return { grid: kept.map((j) => grid[j] + shift(j)), values: kept.map((j) => row[j]) };
  });
  return {
    whole: (picked) =>
      curves(
        picked.map((i) => rows[i]),
        { grid },
      ),
    "with gaps": (picked) =>
      curves(
        picked.map((i) => holed[i]),
        { grid },
      ),
    "on their own points": (picked) => fromPoints(picked.map((i) => own[i])),
  };
}

const largest = (values) => Math.max(...values.flat(Infinity).filter(Number.isFinite).map(Math.abs));

/** Equal but for rounding in float32, which goes by the size of the largest value. */
export function expectAlike(actual, expected, share = 2e-4) {
  expectClose(actual, expected, { abs: share * largest(expected) });
}

/** `changed` is `original` times some whole or half power of `unit`. */
export function expectPowerOf(unit, changed, original) {
  const ratio = largest(changed) / largest(original);
  const power = Math.round((2 * Math.log(ratio)) / Math.log(unit)) / 2;
  expect(Math.abs(power)).toBeLessThanOrEqual(2);
  expectAlike(
    changed,
    original.map((value) => value * unit ** power),
    1e-3,
  );
}
