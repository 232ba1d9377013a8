// What a sheet of numbers without a header is, where its first column tells.
import { parseNumber } from "./numbers.js";
import { bare, type Token } from "./tokens.js";

const MOST_CLASSES = 1000;
const FEWEST_SPECTRUM_ROWS = 8;
/** A sample with this many cells may be the start of a long file that is sorted by class. */
const LONG_SAMPLE = 2 ** 14;

export function looseNumber(token?: Token): number {
  return parseNumber(bare(token).replace(",", "."), ".");
}

const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((value, j) => value - values[j]);

export function runsOneWay(values: readonly number[]): boolean {
  return stepsOf(values).every((step) => step > 0) || stepsOf(values).every((step) => step < 0);
}

export function isEvenlySpaced(values: readonly number[]): boolean {
  return stepsOf(values).every((step, _, [first]) => Math.abs(step / first - 1) < 0.02);
}

/** 0, 1, 2, … or 1, 2, 3, …. */
export function onlyCounts(values: readonly number[]): boolean {
  return (values[0] === 0 || values[0] === 1) && values.every((value, i) => value === values[0] + i);
}

/** The layout of the UCR archive: a few small whole numbers, unlike the measurements that follow them. */
export function startsWithClass(rows: readonly Token[][]): boolean {
  const first = rows.map((row) => looseNumber(row[0]));
  if (rows.length < 2 || rows[0].length < 4) return false;
  if (!first.every((label) => Number.isInteger(label) && Math.abs(label) <= MOST_CLASSES)) return false;
  const classes = new Set(first).size;
  if (classes === 1 && (first[0] === 0 ? rows.length < 400 : rows.length * rows[0].length < LONG_SAMPLE)) return false;
  if (classes === rows.length && (rows[0].length <= 2 * rows.length || first.some((label) => label > rows.length))) {
    return false;
  }
  const next = [1, 2, 3].map((j) => rows.map((row) => looseNumber(row[j])).filter(Number.isFinite));
  const fractions = next.flat().filter((value) => !Number.isInteger(value));
  if (fractions.length > 0 && 4 * fractions.length >= next.flat().length) return true;
  // Counts, or series that start flat: the classes are then far fewer than the values further on.
  const middle = new Set(rows.map((row) => row[row.length >> 1]));
  return classes > 1 && rows.length >= 4 * classes && middle.size > 3 * classes && !continues(first, next[0]);
}

/** Whether a column could be the point before another, being close to it in each row. */
function continues(first: readonly number[], second: readonly number[]): boolean {
  const range = Math.max(...first) - Math.min(...first);
  return first.every((value, i) => Math.abs(value - second[i]) <= Math.max(1, range)) && new Set(second).size > 1;
}

/** The layout of a spectrometer's export: a grid, and beside it one column of values or a few. */
export function startsWithGrid(rows: readonly Token[][], width: number): boolean {
  const first = rows.map((row) => looseNumber(row[0]));
  const end = first.findIndex(Number.isNaN);
  const grid = end < 0 ? first : first.slice(0, end);
  if (width < 2 || grid.length < Math.max(FEWEST_SPECTRUM_ROWS, width + 1) || !runsOneWay(grid)) return false;
  return width === 2 || !onlyCounts(grid);
}
